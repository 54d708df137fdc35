<template>
  <section class="economy card" :class="{'in-crisis': cascade && cascade.is_real}" :aria-label="panel.name"
    :style="{'--tax': panel.colour}">
    <header>
      <h2>{{ panel.name }}</h2>
      <span v-if="!cascade" class="muted">{{ panel.rate }}</span>
      <span v-else class="badge small" role="status">{{ cascade.heading }}</span>
      <button class="control quiet slim push" :aria-label="resizing" :title="resizing" @click="$emit('resize')">
        <i class="mdi" :class="isAlone ? 'mdi-arrow-collapse' : 'mdi-arrow-expand'" aria-hidden="true"></i>
      </button>
    </header>
    <p v-if="cascade" class="story" :title="cascade.write_offs.join('\n')">
      <b>{{ cascade.cause }}</b> <span>{{ now.caption }}</span>
    </p>
    <p v-else class="story" :class="{muted: !panel.is_stage}">{{ panel.caption }}</p>
    <div class="picture">
      <bank-network :network="panel.network" :selected="selected" :cascade="cascade" :scene="scene"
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
  </section>
</template>

<script>
const MILLISECONDS_PER_ROUND = 1500;

module.exports = {
  props: ['panel', 'selected', 'isAlone'],
  data: () => ({scene: 0}),
  computed: {
    cascade() {
      return this.panel.cascade;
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
      if (!this.cascade) return this.panel.figures;
      return [
        {label: 'Banks fallen', value: this.now.fallen, note: `of ${this.panel.network.banks.length}`},
        {label: 'Losses', value: this.now.losses, note: 'to their lenders'},
      ];
    },
  },
  watch: {
    'panel.cascade.key': {handler: 'replay', immediate: true},
  },
  beforeDestroy() {
    clearInterval(this.timer);
  },
  methods: {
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
  border-top: 4px solid var(--tax); container: economy / inline-size;
}
.dash .economy.in-crisis { background: #fff8f7; box-shadow: 0 0 0 2px var(--alarm); }
.economy header { display: flex; align-items: center; gap: 0 .5rem; margin-right: -.4rem; white-space: nowrap; }
.economy .badge { padding: .1rem .5rem; font-weight: 500; color: white; background: var(--accent); border-radius: 1rem; }
.economy.in-crisis .badge { background: var(--alarm); }
.economy .story { min-height: 2.6em; font-size: .95rem; }
.economy .story b { font-weight: 500; }
.economy .story span { display: block; }
.economy .picture { flex: 1; display: flex; gap: .4rem; }
.economy .figures { flex: none; width: 6.7rem; display: flex; flex-direction: column; justify-content: center; gap: .7rem; }
.economy .figures dd b { font-size: 1.6rem; line-height: 1.1; }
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
</style>
