<template>
  <div class="lanes" role="group" aria-label="Crises">
    <div v-for="({name, short, colour}, panel) in screen.economies" :style="{color: colour}">
      <span class="inked" :style="{'--tax': colour}">{{ short }}</span>
      <button v-for="{step, size} in player.tapes[panel].crises" v-if="step <= until" :key="step" tabindex="-1"
        :style="{left: 100 * step / screen.max_steps + '%', '--share': Math.sqrt(size / screen.n_banks)}"
        :title="label(step, size, name)" :aria-label="label(step, size, name)" @click="player.goTo(step)"></button>
    </div>
  </div>
</template>

<script>
// A lane for each economy, with a dot for each crisis up to step `until`. Its area is the banks that fell.
// Tab skips the dots, which can be hundreds: "Next crisis" goes through them.
module.exports = {
  props: ['screen', 'player', 'until'],
  methods: {
    label: (step, size, name) => `Crisis in step ${step}: ${name}, ${size} bank${size > 1 ? 's' : ''}`,
  },
};
</script>

<style>
.lanes { margin: 0 calc(var(--thumb) / 2); contain: layout; }
.lanes > div { position: relative; height: .9rem; background: linear-gradient(#dde2e8, #dde2e8) center / 100% 1px no-repeat; }
.lanes span { position: absolute; right: 100%; padding-right: .5rem; font-size: .75rem; font-weight: 700; line-height: .9rem; white-space: nowrap; }
.dash .lanes button { position: absolute; top: 0; width: .7rem; height: 100%; margin-left: -.35rem; color: inherit; }
.lanes button::after {
  content: ""; position: absolute; top: 50%; left: 50%; width: calc(var(--share) * 1.3rem); aspect-ratio: 1; transform: translate(-50%, -50%);
  background: currentColor; border-radius: 50%; opacity: .75; box-shadow: 0 0 0 1px var(--wash); pointer-events: none;
}
.lanes button:hover::after { opacity: 1; box-shadow: 0 0 0 2px var(--ink); }
</style>
