<template>
  <section class="economy card" :class="{'in-crisis': cascade && cascade.is_real, 'in-recession': isInRecession, alone: isAlone}"
    :aria-label="economy.name" :style="{'--tax': economy.colour}">
    <header>
      <h2>{{ economy.name }}</h2>
      <span v-if="cascade" class="badge small" role="status">{{ cascade.heading }}</span>
      <span v-else-if="isInRecession" class="badge small">Recession</span>
      <span v-else class="muted strength" :title="economy.strength">{{ economy.strength }}</span>
      <button class="control quiet slim push" :aria-label="resizing" :title="resizing" @click="$emit('resize')">
        <i class="mdi" :class="isAlone ? 'mdi-arrow-collapse' : 'mdi-arrow-expand'" aria-hidden="true"></i>
      </button>
    </header>
    <p v-if="cascade" class="story" :title="cascade.write_offs.join('\n')">
      <b>{{ cascade.cause }}</b> <span>{{ now.caption }}</span>
      <span v-if="aftermath && !cascade.is_real" class="muted">This is the cascade if nobody steps in.</span>
    </p>
    <p v-else-if="frame.caption && !isUnguessed" class="story">{{ frame.caption }}</p>
    <p v-else-if="frame.news && !isUnguessed" class="story">{{ frame.news }}</p>
    <p v-else class="story muted"><b v-if="economy.start > 1">From step {{ economy.start }} on.</b>
      {{ caption }} <b v-if="!isUnguessed" class="mismatch">{{ economy.mismatch }}</b></p>
    <predict-first v-if="isCovered" :key="economy.run" :questions="questions" @reveal="reveal"></predict-first>
    <div v-else class="picture">
      <bank-network :network="frame.network" :selected="selected" :cascade="cascade" :scene="scene"
        @pick="$emit('pick', $event)"></bank-network>
      <dl class="figures">
        <div v-for="figure in figures" :key="figure.label">
          <dt class="small muted">{{ figure.label }}</dt>
          <dd><b>{{ figure.value }}</b><span class="small">{{ figure.note }}</span></dd>
        </div>
        <div v-if="cascade" class="rounds">
          <dt class="unseen">Rounds</dt>
          <dd class="replay">
            <button class="control slim" aria-label="Previous round" :disabled="scene === 0" @click="hold(scene - 1)">
              <i class="mdi mdi-chevron-left" aria-hidden="true"></i>
            </button>
            <button class="control slim" aria-label="Next round" :disabled="isOver" @click="hold(scene + 1)">
              <i class="mdi mdi-chevron-right" aria-hidden="true"></i>
            </button>
            <button class="control slim" @click="replay">Replay</button>
          </dd>
        </div>
      </dl>
    </div>
    <p v-if="isPredicting && guess" class="guess small">You said: {{ guess }}</p>
  </section>
</template>

<script>
const MILLISECONDS_PER_ROUND = 1500;
const CHANGES = ['much lower', 'a little lower', 'about the same', 'a little higher', 'much higher'];
const BORDERS = [0.75, 0.95, 1.05, 1.25]; // between those, as ratios to the first panel
const [WHOLE, ONE_DECIMAL, TWO_DECIMALS] = [0, 1, 2].map(digits => (
  new Intl.NumberFormat('en', {minimumFractionDigits: digits, maximumFractionDigits: digits})
));

module.exports = {
  // `base` is the first panel, to compare with, and `supposed` the cascade of a what-if.
  // `aftermath` is there if runs go on after a crisis.
  props: [
    'economy', 'frame', 'base', 'selected', 'isAlone', 'supposed', 'aftermath', 'isMoving',
    'isPredicting', 'isCovered', 'isUnguessed', 'guess',
  ],
  data: () => ({scene: 0}),
  computed: {
    // After a change of rule, the frame can be the old one for a moment.
    goesOn() {
      return 'unemployment' in this.frame;
    },
    // A crisis that the play goes past is not replayed: it would only flicker.
    cascade() {
      return this.isCovered || (this.goesOn && this.isMoving) ? null : this.frame.cascade || this.supposed;
    },
    isInRecession() {
      return !this.cascade && !this.isUnguessed && this.frame.unemployment > this.aftermath?.recession;
    },
    caption() {
      return this.frame.is_last && !this.frame.n_crises && !this.isCovered ? 'The run has ended, and no bank failed.' : this.economy.caption;
    },
    toGuess() {
      return this.goesOn ? ['Unemployment', 'Public money'] : ['Expected loss', 'Volume'];
    },
    questions() {
      return this.toGuess.map(name => ({text: `${name}, against ${this.base.name}`, options: CHANGES}));
    },
    now() {
      return this.cascade.scenes[this.scene];
    },
    isOver() {
      return this.scene === this.cascade.scenes.length - 1;
    },
    resizing() {
      return this.isAlone ? 'Show all three' : 'Fill the screen';
    },
    costs() {
      const {unemployment, mean_unemployment: mean, public_money, n_crises} = this.frame;
      return [
        {label: 'Unemployment', value: ONE_DECIMAL.format(unemployment) + '%', note: `mean ${ONE_DECIMAL.format(mean)}%`},
        {label: 'Public money', value: (public_money < 100 ? ONE_DECIMAL : WHOLE).format(public_money), note: `in ${n_crises} ${n_crises === 1 ? 'crisis' : 'crises'}`},
      ];
    },
    figures() {
      const {loss, volume, worst, debtrank: {length: nBanks}} = this.frame;
      if (!this.cascade) {
        if (this.isUnguessed) return this.toGuess.map(label => ({label, value: '?', note: 'not yet guessed'}));
        const expected = {label: 'Expected loss', value: TWO_DECIMALS.format(loss), note: this.against('loss')};
        // Where banks can close, a low expected loss may only mean that nobody lends.
        const closed = {label: 'Banks closed', value: Object.keys(this.frame.closed ?? {}).length, note: `of ${nBanks}`};
        if (this.goesOn) return [...this.costs, this.aftermath?.can_close ? closed : expected];
        const [bank, size] = worst;
        // While predicting, it must not answer a what-if: so it names no bank, and goes if one is open.
        const note = size > 1 && !this.isPredicting ? `from bank ${bank}` : '';
        return [
          expected,
          {label: 'Volume', value: ONE_DECIMAL.format(volume), note: this.against('volume')},
          ...this.isPredicting && this.selected !== null ? [] : [{label: 'Worst cascade', value: `${size} of ${nBanks}`, note}],
        ];
      }
      return [
        {label: 'Banks fallen', value: this.now.fallen, note: `of ${nBanks}`},
        {label: 'Losses', value: this.now.losses, note: 'to their lenders'},
      ];
    },
  },
  watch: {
    'cascade.key': {handler: 'replay', immediate: true},
  },
  beforeDestroy() {
    clearInterval(this.timer);
  },
  methods: {
    against(name) {
      const {base} = this;
      if (!base || base.frame.loss === null || !base.frame[name]) return '';
      const change = Math.round(100 * (this.frame[name] / base.frame[name] - 1));
      return `${change < 0 ? '−' : '+'}${Math.abs(change)}% vs ${base.name}`;
    },
    reveal(guesses) {
      const names = this.goesOn ? ['mean_unemployment', 'public_money'] : ['loss', 'volume'];
      const said = this.toGuess.map((label, at) => `${label.toLowerCase()} ${guesses[at]}${this.mark(names[at], guesses[at])}`);
      this.$emit('reveal', said.join(', '));
    },
    mark(name, guess) {
      const [own, base] = [this.frame, this.base.frame];
      if (own.loss === null || base.loss === null) return ''; // a run has ended, and nothing can be compared
      const ratio = own[name] === base[name] ? 1 : own[name] / base[name];
      const truth = CHANGES[BORDERS.filter(border => ratio > border).length];
      return guess === truth ? ' (right)' : ` (no: ${truth})`;
    },
    hold(scene) {
      clearInterval(this.timer);
      this.scene = scene;
    },
    replay() {
      this.hold(0);
      if (!this.cascade) return;
      this.timer = setInterval(() => (this.isOver ? this.hold(this.scene) : this.scene++), MILLISECONDS_PER_ROUND);
    },
  },
};
</script>

<style>
.dash .economy {
  display: flex; flex-direction: column; padding: .25rem .7rem .3rem;
  border-top: 4px solid var(--tax); container: economy / inline-size; contain: size layout;
}
/* Only where it may be needed: without a graphics card, clipping to round corners is slow. */
@container main (max-width: 60rem) { .dash .economy { overflow: clip; } }
.dash .economy.in-crisis { background: #fff8f7; box-shadow: 0 0 0 2px var(--alarm); }
.economy header { display: flex; align-items: center; gap: 0 .5rem; margin-right: -.4rem; white-space: nowrap; }
.economy h2, .economy .strength { overflow: hidden; text-overflow: ellipsis; }
.economy .strength { flex: 1 1 0; }
.economy .mismatch { color: var(--alarm); }
.economy .guess { align-self: flex-start; padding: 0 .5rem; background: #fff6dd; border-radius: .3rem; }
.economy .badge { padding: .1rem .5rem; font-weight: 500; color: white; background: var(--accent); border-radius: 1rem; }
.economy.in-recession .figures > :first-child dd b { color: var(--alarm); }
.economy:is(.in-crisis, .in-recession) .badge { background: var(--alarm); }
.economy .story { min-height: 2.6em; font-size: .95rem; }
.economy .story b { font-weight: 500; }
.economy .story span { display: block; }
.economy .picture { flex: 1; display: flex; gap: .4rem; }
.economy .figures { flex: none; width: 6.7rem; display: flex; flex-direction: column; justify-content: center; gap: .7rem; }
.economy .figures dd b { font-size: 1.6rem; line-height: 1.1; white-space: nowrap; }
.economy .figures dd span { display: block; min-height: 1.3em; white-space: nowrap; }
.economy .replay { display: grid; grid-template-columns: 1fr 1fr; gap: .25rem; }
.economy .replay :last-child { grid-column: span 2; }
@container economy (min-width: 38rem) {
  .economy .story { min-height: 1.3em; font-size: 1rem; }
  .economy .story span { display: inline; }
  .economy .figures { width: 9rem; }
}
@container economy (max-width: 22rem) {
  .economy header { position: relative; flex-wrap: wrap; min-height: 1.8rem; padding-right: 2rem; }
  .economy header .control { position: absolute; right: 0; }
  .economy .story { min-height: 3.9em; }
  .economy .picture { flex-direction: column; }
  .economy .figures { width: auto; flex-direction: row; justify-content: space-between; gap: .3rem; font-size: .9rem; }
  .economy .figures .small { font-size: .78rem; }
  .economy .figures dd b { font-size: 1.3rem; }
}
@container main (max-width: 40rem) {
  /* On a phone, each is a strip: the network beside its figures. */
  .dash .economy:not(.alone) { position: relative; padding: 0 .5rem .1rem; border-top-width: 1px; border-left: 5px solid var(--tax); }
  .economy:not(.alone) > :not(.picture) { margin-left: 50%; }
  .economy:not(.alone) header { position: relative; flex-wrap: wrap; min-height: 2rem; padding: .2rem 1.8rem 0 0; line-height: 1.15; }
  .dash .economy:not(.alone) header .control { position: absolute; top: 0; right: 0; min-height: 2.2rem; }
  .dash .economy:not(.alone) h2 { flex: 100%; font-size: 1.05rem; }
  .dash .economy:not(.alone) .story { min-height: 0; margin-left: 50%; font-size: .8rem; line-height: 1.15; }
  .economy:not(.alone) .picture { flex-direction: row; justify-content: flex-end; }
  .economy:not(.alone) .network { position: absolute; inset: .1rem 51% .1rem .1rem; }
  .economy:not(.alone) .figures { width: 50%; flex-flow: row wrap; align-content: center; justify-content: flex-start; gap: .1rem .3rem; }
  .economy:not(.alone) .figures > div { flex: 1 0 45%; min-width: 0; }
  .dash .economy:not(.alone) .figures .small { font-size: .76rem; line-height: 1.15; }
  .economy:not(.alone) .figures dd b { font-size: 1.2rem; }
  .economy:not(.alone) .figures > :nth-child(3) dd span { display: inline; padding-left: .3rem; }
  .economy:not(.alone).in-crisis .rounds { display: none; }
  .economy:not(.alone).in-crisis .figures dd span { display: none; }
  .dash .economy:not(.alone):has(.predict) > * { margin-left: 0; }
  .dash .economy:not(.alone) .predict { gap: .2rem; padding: 0; margin: .1rem 0; }
  .dash .economy:not(.alone) .predict :is(select, button) { min-height: 0; height: 2.1rem; }
  .dash .economy:not(.alone) .guess { margin-left: 50%; font-size: .76rem; }
}
</style>
