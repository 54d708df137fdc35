<template>
  <figure class="chart card" :aria-label="chart.title">
    <figcaption><h3>{{ chart.title }}</h3> <span class="small muted">{{ chart.note }}</span></figcaption>
    <div class="plot">
      <div v-for="tick in axis(levels, levels[0], levels.at(-1))" class="level" :style="{bottom: tick.at + '%'}"><span>{{ tick.label }}</span></div>
      <div v-if="chart.mark" class="mark" :style="{bottom: 100 * chart.mark.level / levels.at(-1) + '%'}"><span>{{ chart.mark.label }}</span></div>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
        <polyline v-for="line in lines" :points="line.points" :stroke="line.colour" :opacity="line.opacity"></polyline>
      </svg>
      <span v-for="line in lines" class="end" :style="line.end">{{ line.crashed ? '✕' : '' }}</span>
      <span v-for="line in lines" class="tag inked" :style="line.tag">{{ line.short }}</span>
    </div>
    <div class="ticks">
      <span v-for="tick in steps" :style="{left: tick.at + '%'}">{{ tick.at ? tick.label : 'step 0' }}</span>
    </div>
  </figure>
</template>

<script>
// One series of all economies, up to the step shown. Positions are in per cent of the plot.
const MAX_POINTS = 150;

// Round numbers that cover `low` to `high` in at most about four intervals.
function roundTicks(low, high, least = 0) {
  const rough = Math.max(least, (high - low || 1) / 4), power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 2.5, 5, 10].find(factor => factor * power >= rough && !(least && (factor * power) % 1));
  const first = Math.floor(low / gap), last = Math.max(first + 1, Math.ceil(high / gap));
  return Array.from({length: last - first + 1}, (_, i) => +((first + i) * gap).toPrecision(12));
}

module.exports = {
  props: ['chart', 'screen', 'player', 'step', 'focus', 'covered'],
  computed: {
    lastStep() {
      return Math.min(this.screen.max_steps, 100 * (Math.floor(this.step / 100) + 1));
    },
    steps() {
      return this.axis(roundTicks(0, this.lastStep, 1), 0, this.lastStep);
    },
    series() {
      return Object.freeze(this.player.tapes.map((tape, panel) => (
        this.covered[panel] ? [] : tape.fixed.series[this.chart.series].slice(0, Math.min(this.step, tape.last) + 1)
      )));
    },
    levels() {
      const settled = this.screen.window + 3, first = this.chart.settles && this.step > settled + 1 ? settled + 1 : 1;
      const values = [].concat(...this.series.map(line => line.slice(first))).filter(value => value !== null);
      if (!this.chart.isZoomed || !values.length) values.push(0, this.chart.reaches ?? 0);
      return Object.freeze(roundTicks(Math.min(...values), Math.max(...values)));
    },
    // Each line is named at its own height, so that nobody has to tell the colours apart.
    lines() {
      const low = this.levels[0], high = this.levels.at(-1), stride = Math.ceil(this.lastStep / MAX_POINTS);
      const lines = this.series.flatMap((values, panel) => {
        const points = [];
        // A series that jumps keeps every change, or a short recession could fall between two points.
        const isSkipped = this.chart.isJumpy
          ? step => step > 1 && values[step - 1] === values[step] && values[step] === values[step + 1]
          : step => (step - 1) % stride && step < values.length - 2; // so a last crisis is a drop, not a slope
        values.forEach((value, step) => {
          if (!step || value === null || isSkipped(step)) return;
          points.push(Math.round(1000 * step / this.lastStep) / 10, Math.round(1000 * (high - value) / (high - low)) / 10);
        });
        if (!points.length) return [];
        const {colour, short} = this.screen.economies[panel], [crisis] = this.player.tapes[panel].crises;
        const x = points.at(-2), y = Math.min(100, Math.max(0, points.at(-1)));
        const opacity = this.focus !== null && this.focus !== panel ? 0.35 : 1;
        const end = {left: x + '%', top: y + '%', color: colour, opacity};
        return {points: points.join(' '), crashed: !this.screen.aftermath && crisis?.step <= this.step, colour, short, opacity, end, x, y};
      });
      let above = '-1em';
      [...lines].sort((a, b) => a.y - b.y).forEach((line, place) => {
        above = `min(100% - ${lines.length - 1 - place}em, max(${line.y}%, ${above} + 1em))`;
        line.tag = {left: line.x + '%', top: above, '--tax': line.colour};
      });
      return Object.freeze(lines);
    },
  },
  methods: {
    axis(ticks, low, high) {
      return ticks.filter(tick => tick <= high).map(tick => ({at: 100 * (tick - low) / (high - low), label: String(tick).replace('-', '−')}));
    },
  },
};
</script>

<style>
.dash .chart { display: flex; flex-direction: column; padding: .3rem .6rem .15rem; contain: strict; }
.chart figcaption { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.chart h3 { display: inline; }
.chart .plot { flex: 1; position: relative; margin: .6rem 3.1rem .3rem 2.1rem; }
.chart .ticks { margin: 0 3.1rem 0 2.1rem; white-space: nowrap; }
.chart .ticks span:first-child { transform: translateX(-88%); }
.chart svg { position: absolute; inset: 0; width: 100%; height: 100%; overflow: visible; clip-path: inset(-2px); }
.chart .mark { position: absolute; left: 0; right: 0; border-top: 1px dashed var(--alarm); }
.chart .mark span { position: absolute; bottom: 0; left: .15rem; font-size: .75rem; line-height: 1.1; color: var(--alarm); }
.chart polyline { fill: none; stroke-width: .14rem; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.chart .end { position: absolute; transform: translate(-50%, -50%); font-weight: 900; line-height: 1; }
.chart .end:empty { width: .45rem; height: .45rem; border-radius: 50%; background: currentColor; }
.chart .tag { position: absolute; padding-left: .5rem; white-space: nowrap; text-shadow: 0 0 2px white, 0 0 2px white, 0 0 3px white; transform: translateY(-50%); font-size: .8rem; font-weight: 700; }
</style>
