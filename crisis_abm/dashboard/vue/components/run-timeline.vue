<template>
  <div class="timeline" :class="{'goes-on': screen.aftermath}">
    <span class="clock">Step <b>{{ player.step }}</b> <span class="muted">of {{ screen.max_steps }}</span></span>
    <div class="track">
      <div class="marks">
        <i class="known" :style="{width: along(place.predict ? screen.max_steps : Math.max(0, player.known))}"></i>
        <i v-for="{start, colour} in screen.economies" v-if="start > 1 && start <= screen.max_steps" class="start"
          :style="{left: along(start), background: colour}"></i>
      </div>
      <input ref="slider" type="range" aria-label="Timeline" min="0" :max="screen.max_steps" :value="position" @input="drag">
      <crisis-lanes v-if="screen.aftermath" :screen="screen" :player="player"
        :until="place.predict ? player.step : screen.max_steps"></crisis-lanes>
      <div v-else class="marks">
        <button v-for="crisis in crises" :style="{left: along(crisis.step), color: crisis.colour, '--nudge': crisis.nudge}"
          :title="crisis.label" :aria-label="crisis.label" @click="player.goTo(crisis.step)">✕</button>
      </div>
    </div>
  </div>
</template>

<script>
const CROWDED = 0.025; // marks closer than this share of the timeline would hide each other

module.exports = {
  props: ['screen', 'place', 'player'],
  computed: {
    position() {
      return Math.min(this.place.step, this.player.end);
    },
    crises() {
      const {economies, max_steps} = this.screen;
      const crises = this.player.tapes
        .flatMap(({crises}, panel) => crises.map(({step}) => ({...economies[panel], step, label: `Crisis in step ${step}: ${economies[panel].name}`})))
        .filter(({step}) => !this.place.predict || step <= this.player.step)
        .sort((a, b) => a.step - b.step);
      crises.forEach((crisis, i) => {
        crisis.nudge = i && crisis.step - crises[i - 1].step < CROWDED * max_steps ? crises[i - 1].nudge + 1 : 0;
      });
      return crises;
    },
  },
  methods: {
    along(step) {
      return 100 * step / this.screen.max_steps + '%';
    },
    drag({target}) {
      this.player.goTo(Math.min(+target.value, this.player.end));
      target.value = this.position;
    },
  },
};
</script>

<style>
.timeline { flex: 1; display: flex; align-items: center; gap: .4rem; --thumb: 1.05rem; }
.timeline .clock { flex: none; width: 8.6rem; white-space: nowrap; contain: size layout; height: 1.6rem; }
.timeline .clock b { font-size: 1.2rem; }
.timeline .track { flex: 1; position: relative; height: 2rem; }
.timeline .marks { position: absolute; inset: 0 calc(var(--thumb) / 2); pointer-events: none; }
.timeline .marks:first-child::before, .timeline .known { content: ""; position: absolute; left: 0; top: 1.15rem; height: .35rem; border-radius: .2rem; }
.timeline .marks:first-child::before { right: 0; background: #dde2e8; }
.timeline .known { background: #8496ab; }
.timeline .start { position: absolute; top: .8rem; bottom: .15rem; width: 3px; }
.timeline .marks button {
  position: absolute; top: -.2rem; width: 1.3rem; height: 1.15rem; line-height: 1; font-weight: 900; pointer-events: auto;
  transform: translateX(calc(var(--nudge) * .75rem - 50%));
}
.timeline input { position: absolute; inset: .65rem 0 0; width: 100%; height: 1.35rem; cursor: pointer; background: none; appearance: none; -webkit-appearance: none; }
.timeline input::-webkit-slider-thumb { -webkit-appearance: none; width: var(--thumb); height: var(--thumb); border-radius: 50%; background: var(--accent); }
.timeline input::-moz-range-thumb { width: var(--thumb); height: var(--thumb); border: 0; border-radius: 50%; background: var(--accent); }
.timeline.goes-on .track { margin: 2.35rem 0 0 2.6rem; }
.timeline .lanes { position: absolute; inset: auto 0 1.3rem; }
@container main (max-width: 60rem) { .timeline { flex-basis: 100%; } }
@media (max-width: 640px) {
  .timeline.goes-on .clock { width: 3.2rem; height: 3.8rem; white-space: normal; font-size: .87rem; line-height: 1.2; }
  .timeline.goes-on .clock > * { display: block; white-space: nowrap; }
}
@media (pointer: coarse) {
  .timeline { --thumb: 1.5rem; }
  .timeline input { inset: .1rem 0 auto; height: 2.45rem; }
}
</style>
