<template>
  <div v-if="player.frames" class="live stack" :class="{'goes-on': screen.aftermath}">
    <ol v-if="player.stage" class="stages small" aria-label="Stages">
      <li v-for="(title, number) in screen.stages" :aria-current="number + 1 === player.stage && 'step'">
        {{ number + 1 }} {{ title }}
      </li>
    </ol>
    <p v-else class="lead">
      <span :class="{wide: !screen.aftermath}">{{ lead }}</span>
      <b v-if="screen.shared_policies.length">All three have {{ screen.shared_policies.join(' and ') }}.</b>
      <button v-if="isOfferingSeed" class="link push" @click="send('set', {name: 'seed', text: String(screen.usual_seed)})">
        This seed is unlucky under the SRT: try seed {{ screen.usual_seed }}
      </button>
      <button v-else class="link push" @click="$emit('typical')">Is seed {{ screen.form.seed.in_force }} typical?</button>
    </p>
    <server-answer class="panels" :class="{alone: place.focus !== null}" :ask="ask" action="what_if" :details="supposition"
      v-slot="{answer}">
      <economy-panel v-for="panel in shown" :key="panel" :economy="screen.economies[panel]" :frame="player.frames[panel]"
        :base="panel ? base : null" :selected="bank" :is-alone="place.focus !== null"
        :supposed="answer && !mustGuessCascade ? answer.cascade : null" :is-predicting="place.predict"
        :aftermath="screen.aftermath" :is-moving="Boolean(player.motion)" :is-covered="covered[panel]" :is-unguessed="unguessed[panel]"
        :guess="answer && guessedCascade || guesses[screen.economies[panel].run]"
        @reveal="guessPanel(panel, $event)" @pick="pick(panel, $event)" @resize="resize(panel)"></economy-panel>
      <template v-if="place.focus !== null && !covered[place.focus]">
        <bank-sheet v-if="bank !== null" :frame="player.frames[place.focus]" :bank="bank" :law="screen.law"
          :is-supposed="place.what_if" :is-predicting="mustGuessCascade" :supposed="answer && !mustGuessCascade ? answer.cascade : null"
          @pick="pick(place.focus, $event)" @what-if="suppose">
          <missing-answer v-if="answer && (answer.fault || answer.missing)" :answer="answer" :player="player"></missing-answer>
          <predict-first v-else-if="answer && mustGuessCascade" :questions="cascadeQuestions" @reveal="guessCascade($event, answer.cascade)"></predict-first>
        </bank-sheet>
        <bank-ranking v-else :banks="player.frames[place.focus].network.banks" :cascade="player.frames[place.focus].cascade"
          :goes-on="Boolean(screen.aftermath)" @pick="pick(place.focus, $event)"></bank-ranking>
      </template>
    </server-answer>
    <network-legend :colours="screen.debtrank_colours" :law="screen.law" :aftermath="screen.aftermath"></network-legend>
    <div class="charts">
      <line-chart v-for="(chart, number) in charts" :key="chart.series" :chart="chart" :screen="screen" :player="player"
        :step="chartSteps[number]" :focus="place.focus" :covered="unguessed"></line-chart>
    </div>
  </div>
</template>

<script>
// The charts follow the step in turn. In fast play, all four at once would hold up a frame.
const MILLISECONDS_BETWEEN_CHARTS = 25;

module.exports = {
  props: ['screen', 'place', 'player', 'ask', 'send'],
  data: () => ({
    guesses: {}, // by what they are about
    chartSteps: [],
  }),
  created() {
    this.chartSteps = this.charts.map(() => this.finishedStep);
    this.turn = 0;
  },
  watch: {finishedStep: 'updateCharts'},
  computed: {
    finishedStep() {
      const {step, stage} = this.player;
      return stage % this.screen.stages.length ? step - 1 : step;
    },
    shown() {
      return this.place.focus === null ? [0, 1, 2] : [this.place.focus];
    },
    base() {
      const [{tax, short}] = this.screen.economies;
      return Object.freeze({frame: this.player.frames[0], name: tax === 'none' ? 'no tax' : short});
    },
    bank() {
      const {focus, bank} = this.place;
      return focus !== null && bank < this.player.frames[focus].debtrank.length ? bank : null;
    },
    isOfferingSeed() {
      return this.screen.usual_seed && !this.screen.recorded && !this.place.predict;
    },
    lead() {
      if (this.player.isOver) return 'The run is over. Go back on the timeline, or try another seed.';
      const {aftermath} = this.screen;
      if (aftermath) return `${aftermath.caption} A dot is a crisis, sized by the banks that fell.`;
      if (this.player.frames.some(frame => frame.cascade)) return "A bank's failure ends its economy's run, and the others go on.";
      return 'One economy, three times, with the same luck: only the policy differs. The redder a bank, the more its failure would hurt the others. Click one.';
    },
    charts() {
      const {aftermath} = this.screen, mean = `${this.screen.window}-step mean`;
      if (aftermath) {
        const money = {note: `so far; a wage is ${aftermath.wage}`, isJumpy: true, reaches: 4 * aftermath.wage};
        const recession = {level: aftermath.recession, label: 'recession'};
        return Object.freeze([
          {series: 'unemployment', title: 'Unemployment', note: '% of workers', isJumpy: true, reaches: 2 * recession.level, mark: recession},
          {series: 'public_money', title: 'Paid by the public', ...money},
          {series: 'paid_by_banks', title: 'Lost by banks', ...money},
          {series: 'paid_by_depositors', title: 'Lost by depositors', ...money},
        ]);
      }
      return Object.freeze([
        {series: 'loss', title: 'Expected systemic loss', note: `${this.screen.law} debts`},
        // Firms borrow all their first wages, a burst that would flatten the rest of these two.
        {series: 'volume', title: 'Interbank volume', note: mean, settles: true},
        {series: 'equity', title: 'Bank equity', note: 'all banks'},
        {series: 'firm_rate', title: 'Interest that firms pay', note: `%, ${mean}`, settles: true, isZoomed: true},
      ]);
    },
    // A prediction is against the first panel.
    unguessed() {
      return this.screen.economies.map(({run}, panel) => this.place.predict && panel > 0 && !this.guesses[run]);
    },
    // With a bank open, there is the what-if to predict, so only the figures stay hidden.
    covered() {
      const {focus, bank} = this.place;
      return this.unguessed.map((isUnguessed, panel) => isUnguessed && (panel !== focus || bank === null));
    },
    supposition() {
      const {place, player, bank} = this;
      if (!place.what_if || bank === null || player.isLoading || player.frames[place.focus].cascade) return null;
      return {run: this.screen.economies[place.focus].run, step: player.step, stage: player.stage, bank};
    },
    guessedCascade() {
      return this.guesses[JSON.stringify(this.supposition)];
    },
    mustGuessCascade() {
      return this.place.predict && !this.guessedCascade;
    },
    cascadeQuestions() {
      return [{text: `If bank ${this.bank} fails, how many others fall?`, options: [...Array(this.screen.n_banks).keys()]}];
    },
  },
  methods: {
    updateCharts() {
      if (this.timer || this.chartSteps.every(step => step === this.finishedStep)) return;
      this.$set(this.chartSteps, this.turn++ % this.charts.length, this.finishedStep);
      this.timer = setTimeout(() => {
        this.timer = null;
        this.updateCharts();
      }, MILLISECONDS_BETWEEN_CHARTS);
    },
    pick(focus, bank) {
      Object.assign(this.place, {focus, bank, what_if: false});
    },
    resize(panel) {
      this.pick(this.place.focus === null ? panel : null, null);
    },
    suppose() {
      this.player.pause();
      this.place.what_if = !this.place.what_if;
    },
    guessPanel(panel, guess) {
      this.$set(this.guesses, this.screen.economies[panel].run, guess);
    },
    guessCascade([others], cascade) {
      const truth = cascade.rounds.flat().length - 1;
      this.$set(this.guesses, JSON.stringify(this.supposition), `${others} more (${+others === truth ? 'right' : `no: ${truth}`})`);
    },
  },
};
</script>

<style>
.dash .live { flex: 1; gap: .4rem; }
/* No size depends on its contents, or the browser would lay out each frame several times. */
.dash .live, .live .panels, .live .charts, .live .picture, .live .plot { min-height: 0; }
.live .panels, .live .charts { grid-auto-rows: minmax(0, 1fr); }
.live > * { flex: none; }
.live .lead, .live .stages { min-height: 1.5rem; line-height: 1.5rem; }
.live .lead { display: flex; flex-wrap: wrap; gap: 0 .5rem; }
.live .lead > span { align-self: center; }
.live .lead b { font-weight: 500; }
.dash .live .stages { display: flex; gap: .15rem; padding: 0; list-style: none; }
.live .stages li { flex: auto; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; padding: 0 .3rem; text-align: center; color: var(--muted); background: #e2e7ec; border-radius: .3rem; }
.live .stages li[aria-current] { flex-shrink: 0; color: white; background: var(--accent); }
.live .panels { flex: 3 0 19rem; display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: var(--gap); }
.live .panels.alone { grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); }
.live .charts { flex: 1.1 0 7.8rem; display: grid; grid-template-columns: repeat(4, minmax(0, 1fr)); gap: var(--gap); }
@container main (max-width: 60rem) {
  .live .panels { flex: .6 0 27rem; }
  .live .panels.alone { flex: 4 0 46rem; grid-template: minmax(0, 3fr) minmax(21rem, 2fr) / minmax(0, 1fr); }
  .live .charts { flex: 1 0 17rem; grid-template-columns: repeat(2, minmax(0, 1fr)); }
}
@container main (max-width: 40rem) {
  /* All three fit the screen, between the controls and the line below them. */
  .live .panels { flex: none; gap: .3rem; grid-template-columns: minmax(0, 1fr); grid-auto-rows: max(12rem, (100dvh - var(--taken, 14.4rem)) / 3); }
  .live.goes-on { --taken: 20rem; }
  .live .panels.alone { flex: none; grid-template-rows: 28rem 26rem; }
  .live .legend { order: 1; position: sticky; bottom: -.35rem; margin: 0 -.4rem; padding: .2rem .4rem; background: var(--wash); }
  .live .lead { align-items: center; line-height: 1.3; gap: .3rem .5rem; }
  .live .lead, .live .charts { order: 2; }
  .live .charts { flex: none; grid-template-columns: minmax(0, 1fr); grid-auto-rows: 9rem; }
}
</style>
