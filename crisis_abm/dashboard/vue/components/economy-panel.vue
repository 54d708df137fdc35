<template>
  <section class="economy card" :class="{'in-crisis': cascade && cascade.is_real, alone: isAlone}" :aria-label="economy.name"
    :style="{'--tax': economy.colour}">
    <header>
      <h2>{{ economy.name }}</h2>
      <span v-if="!cascade" class="muted strength" :title="economy.strength">{{ economy.strength }}</span>
      <span v-else class="badge small" role="status">{{ cascade.heading }}</span>
      <button class="control quiet slim push" :aria-label="resizing" :title="resizing" @click="$emit('resize')">
        <i class="mdi" :class="isAlone ? 'mdi-arrow-collapse' : 'mdi-arrow-expand'" aria-hidden="true"></i>
      </button>
    </header>
    <p v-if="cascade" class="story" :title="cascade.write_offs.join('\n')">
      <b>{{ cascade.cause }}</b> <span>{{ now.caption }}</span>
    </p>
    <p v-else-if="frame.caption && !isUnguessed" class="story">{{ frame.caption }}</p>
    <p v-else class="story muted"><b v-if="economy.start > 1">From step {{ economy.start }} on.</b>
      {{ caption }} <b v-if="!isUnguessed" class="mismatch">{{ economy.mismatch }}</b></p>
    <predict-first v-if="isCovered" :key="economy.run" :questions="questions" @reveal="$emit('reveal', $event)"></predict-first>
    <div v-else class="picture">
      <bank-network :network="frame.network" :selected="selected" :cascade="cascade" :scene="scene"
        @pick="$emit('pick', $event)"></bank-network>
      <dl class="figures">
        <div v-for="figure in figures" :key="figure.label">
          <dt class="small muted">{{ figure.label }}</dt>
          <dd><b>{{ figure.value }}</b><span class="small">{{ figure.note }}</span></dd>
        </div>
        <div v-if="cascade" class="replay">
          <button class="control slim" aria-label="Previous round" :disabled="scene === 0" @click="hold(scene - 1)">
            <i class="mdi mdi-chevron-left" aria-hidden="true"></i>
          </button>
          <button class="control slim" aria-label="Next round" :disabled="isOver" @click="hold(scene + 1)">
            <i class="mdi mdi-chevron-right" aria-hidden="true"></i>
          </button>
          <button class="control slim" @click="replay">Replay</button>
        </div>
      </dl>
    </div>
    <p v-if="isPredicting && guess" class="guess small">You said: {{ guess }}</p>
  </section>
</template>

<script>
const MILLISECONDS_PER_ROUND = 1500;
const CHANGES = ['much lower', 'a little lower', 'about the same', 'a little higher', 'much higher'];
const [ONE_DECIMAL, TWO_DECIMALS] = [1, 2].map(digits => (
  new Intl.NumberFormat('en', {minimumFractionDigits: digits, maximumFractionDigits: digits})
));

module.exports = {
  // `base` is the first panel, to compare with, and `supposed` the cascade of a what-if.
  props: ['economy', 'frame', 'base', 'selected', 'isAlone', 'supposed', 'isPredicting', 'isCovered', 'isUnguessed', 'guess'],
  data: () => ({scene: 0}),
  computed: {
    cascade() {
      return this.isCovered ? null : this.frame.cascade || this.supposed;
    },
    caption() {
      return this.frame.is_last && !this.isCovered ? 'The run has ended, and no bank failed.' : this.economy.caption;
    },
    questions() {
      return ['Expected loss', 'Volume'].map(name => ({text: `${name}, against ${this.base.name}`, options: CHANGES}));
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
    figures() {
      const {loss, volume, worst, debtrank: {length: nBanks}} = this.frame;
      if (!this.cascade) {
        if (this.isUnguessed) return ['Expected loss', 'Volume'].map(label => ({label, value: '?', note: 'not yet guessed'}));
        const [bank, size] = worst;
        return [
          {label: 'Expected loss', value: TWO_DECIMALS.format(loss), note: this.against('loss')},
          {label: 'Volume', value: ONE_DECIMAL.format(volume), note: this.against('volume')},
          // It would answer a what-if.
          ...this.isPredicting ? [] : [{label: 'Worst cascade', value: `${size} of ${nBanks}`, note: size > 1 ? `from bank ${bank}` : ''}],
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
      if (!base || base.frame.cascade || !base.frame[name]) return '';
      const change = Math.round(100 * (this.frame[name] / base.frame[name] - 1));
      return `${change < 0 ? '−' : '+'}${Math.abs(change)}% vs ${base.name}`;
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
.economy.in-crisis .badge { background: var(--alarm); }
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
  .economy:not(.alone) header { position: relative; flex-wrap: wrap; padding: .2rem 1.8rem 0 0; line-height: 1.15; }
  .dash .economy:not(.alone) header .control { position: absolute; top: 0; right: 0; min-height: 2.2rem; }
  .dash .economy:not(.alone) h2 { flex: 100%; font-size: 1.05rem; }
  .dash .economy:not(.alone) .story { min-height: 0; margin-left: 50%; font-size: .8rem; line-height: 1.15; }
  .economy:not(.alone) .story.muted { font-size: 0; }
  .economy:not(.alone) .story.muted b { font-size: .8rem; }
  .economy:not(.alone) .picture { flex-direction: row; justify-content: flex-end; }
  .economy:not(.alone) .network { position: absolute; inset: .1rem 51% .1rem .1rem; }
  .economy:not(.alone) .figures { width: 50%; flex-flow: row wrap; align-content: center; justify-content: flex-start; gap: .1rem .3rem; }
  .economy:not(.alone) .figures > div { flex: 1 0 45%; min-width: 0; }
  .dash .economy:not(.alone) .figures .small { font-size: .76rem; line-height: 1.15; }
  .economy:not(.alone) .figures dd b { font-size: 1.2rem; }
  .economy:not(.alone) .figures > :nth-child(3) dd span { display: inline; padding-left: .3rem; }
  .economy:not(.alone).in-crisis .replay { display: none; }
  .economy:not(.alone).in-crisis .figures dd span { display: none; }
  .dash .economy:not(.alone):has(.predict) > * { margin-left: 0; }
  .dash .economy:not(.alone) .predict { gap: .2rem; padding: 0; margin: .1rem 0; }
  .dash .economy:not(.alone) .predict :is(select, button) { min-height: 0; height: 2.1rem; }
  .dash .economy:not(.alone) .guess { margin-left: 50%; font-size: .76rem; }
}
</style>
