<template>
  <svg class="lesson-lines" viewBox="0 0 340 225" role="img" :aria-label="`${picture.title}. In step ${picture.known}, ${picture.event}.`">
    <text x="0" y="13" font-weight="700">{{ picture.title }}</text>
    <g v-for="level in levels" :transform="`translate(0 ${y(level)})`">
      <path d="M32 0H335" stroke="#d0d6dd"></path><text x="28" dy=".35em" text-anchor="end">{{ level }}%</text>
    </g>
    <text v-for="step in ticks" :x="x(step)" y="205" text-anchor="middle">{{ step }}</text>
    <text x="335" y="221" text-anchor="end">step</text>
    <path :d="`M32 ${y(picture.level)}H335`" stroke="#a4161a" stroke-dasharray="4 3"></path>
    <text x="36" :y="y(picture.level) - 4" fill="#a4161a">recession</text>
    <path :d="`M${x(picture.known)} 28V190`" stroke="#1f2328"></path>
    <text :x="x(picture.known) - 5" y="48" text-anchor="end">{{ picture.event }}</text>
    <polyline v-for="line in lines" :points="line.points" :stroke="line.colour"></polyline>
    <text v-if="!isRevealed" x="245" y="125" font-size="40" text-anchor="middle" fill="#535d68">?</text>
    <g v-for="(line, at) in lines" :transform="`translate(${at ? 90 : 4} 217)`">
      <path d="M0 0h16" :stroke="line.colour" stroke-width="3"></path><text x="21" dy=".35em">{{ line.name }}</text>
    </g>
  </svg>
</template>

<script>
// Until the guess, only the first line is drawn, and only up to the step `known`.
const LEVEL_GAP = 10, STEP_GAP = 20;

module.exports = {
  props: ['picture', 'isRevealed'],
  computed: {
    count() {
      return this.picture.lines[0].values.length;
    },
    levels() {
      const highest = Math.max(...this.picture.lines.flatMap(line => line.values));
      return Array.from({length: Math.ceil(highest / LEVEL_GAP) + 1}, (_, at) => at * LEVEL_GAP);
    },
    ticks() {
      return Array.from({length: this.count}, (_, at) => this.picture.first + at).filter(step => step % STEP_GAP === 0);
    },
    lines() {
      const {lines, first, known} = this.picture, count = this.isRevealed ? this.count : known - first + 1;
      return lines.slice(0, this.isRevealed ? lines.length : 1).map(({name, colour, values}) => (
        {name, colour, points: values.slice(0, count).map((value, at) => `${this.x(first + at)},${this.y(value)}`).join(' ')}
      ));
    },
  },
  methods: {
    x(step) {
      return 32 + 303 * (step - this.picture.first) / (this.count - 1);
    },
    y(value) {
      return 190 - 160 * value / this.levels.at(-1);
    },
  },
};
</script>

<style>
.lesson-lines { display: block; width: 100%; font-size: 12.5px; fill: var(--ink); }
.lesson-lines polyline { fill: none; stroke-width: 3; stroke-linejoin: round; }
</style>
