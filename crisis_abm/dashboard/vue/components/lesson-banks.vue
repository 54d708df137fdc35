<template>
  <div class="banks stack">
    <lesson-boxes :picture="shown" :scene="scene" :can-tap="isRevealed && picture.control === 'tap'" @tap="choose"></lesson-boxes>
    <template v-if="!isSmall">
      <p v-if="!isRevealed && picture.legend" class="small muted">{{ picture.legend }}</p>
      <p v-if="isRevealed" class="outcome line">
        <b role="status">{{ scene && scene.caption }}</b>
        <button class="control slim push" @click="play">Replay</button>
      </p>
      <div v-if="isRevealed" class="try">
        <p id="prompt">{{ picture.prompt }}</p>
        <div v-if="picture.control === 'slider'" class="line">
          <input type="range" min="0" :max="picture.cases.length - 1" :value="chosen" aria-labelledby="prompt"
            :aria-valuetext="shown.label" @input="slide(+$event.target.value)">
          <span>{{ shown.label }}</span>
        </div>
        <div v-if="picture.control === 'switch'" class="line">
          <button v-for="({label}, at) in picture.cases" class="control" :aria-pressed="String(at === chosen)"
            @click="choose(at)">{{ label }}</button>
        </div>
      </div>
    </template>
  </div>
</template>

<script>
// Plays one of a picture's cases, scene by scene, and after the guess offers the others.
const MILLISECONDS_PER_SCENE = 1200;
const MILLISECONDS_IN_ALL = 5000; // a long cascade goes faster

module.exports = {
  props: ['picture', 'isRevealed', 'isSmall'],
  data() {
    return {chosen: this.picture.start, at: -1};
  },
  created() {
    if (this.isRevealed) this.slide(this.chosen);
  },
  beforeDestroy() {
    clearInterval(this.timer);
  },
  watch: {isRevealed: 'play'},
  computed: {
    shown() {
      return {scenes: [], ...this.picture, ...this.picture.cases[this.chosen]};
    },
    scene() {
      return this.shown.scenes[this.at] ?? this.picture.before;
    },
  },
  methods: {
    play() {
      const {length} = this.shown.scenes;
      clearInterval(this.timer);
      this.at = 0;
      const next = () => (this.at < length - 1 ? this.at++ : clearInterval(this.timer));
      this.timer = setInterval(next, Math.min(MILLISECONDS_PER_SCENE, MILLISECONDS_IN_ALL / length));
    },
    choose(chosen) {
      this.chosen = chosen;
      this.play();
    },
    // A slider shows the outcome at once.
    slide(chosen) {
      clearInterval(this.timer);
      this.chosen = chosen;
      this.at = this.shown.scenes.length - 1;
    },
  },
};
</script>

<style>
.dash .lesson .banks { gap: .25rem; }
.lesson .banks > .small { text-align: center; }
.dash .lesson .outcome { flex-wrap: nowrap; }
.lesson .try { padding-top: .3rem; color: var(--accent); border-top: 1px solid var(--rule); }
.lesson .try input { flex: 1; height: 2.2rem; accent-color: var(--accent); }
.lesson .try span { width: 9em; text-align: right; }
.lesson .try .control { flex: 1; margin-top: .2rem; }
</style>
