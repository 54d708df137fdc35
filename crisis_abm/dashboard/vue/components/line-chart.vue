<template>
  <figure class="chart card" :aria-label="chart.title">
    <figcaption><h3>{{ chart.title }}</h3> <span class="small muted">{{ chart.note }}</span></figcaption>
    <div class="plot">
      <div v-for="tick in chart.y" class="level" :style="{bottom: tick.at + '%'}"><span>{{ tick.label }}</span></div>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
        <polyline v-for="line in lines" :points="line.points.join(' ')" :stroke="line.colour"
          :opacity="line.opacity"></polyline>
      </svg>
      <span v-for="line in lines" class="end" :style="line.end">{{ line.crashed ? '✕' : '' }}</span>
      <span v-for="line in lines" class="tag" :style="line.tag">{{ line.label }}</span>
    </div>
    <div class="ticks">
      <span v-for="tick in chart.x" :style="{left: tick.at + '%'}">{{ tick.at ? tick.label : 'step 0' }}</span>
    </div>
  </figure>
</template>

<script>
const LABELS = {none: 'None', ftt: 'Tobin', srt: 'SRT'};

module.exports = {
  props: ['chart', 'taxes', 'focus'],
  computed: {
    // Each line is named at its own height, so that nobody has to tell the colours apart.
    lines() {
      const lines = this.chart.lines.map(line => {
        const {colour} = this.taxes.find(style => style.tax === line.tax), [x, last] = line.points.slice(-2);
        const y = Math.max(0, last);
        const opacity = this.focus && this.focus !== line.tax ? 0.35 : 1;
        const end = {left: x + '%', top: y + '%', color: colour, opacity};
        return {...line, colour, opacity, end, x, y, label: LABELS[line.tax]};
      });
      let above = '-1em';
      [...lines].sort((a, b) => a.y - b.y).forEach((line, place) => {
        above = `min(100% - ${lines.length - 1 - place}em, max(${line.y}%, ${above} + 1em))`;
        line.tag = {left: line.x + '%', top: above, color: line.colour};
      });
      return lines;
    },
  },
};
</script>

<style>
.dash .chart { display: flex; flex-direction: column; padding: .3rem .6rem .15rem; }
.chart figcaption { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.chart h3 { display: inline; }
.chart .plot { flex: 1; position: relative; margin: .6rem 2.4rem .3rem 2.1rem; }
.chart .ticks { margin: 0 2.4rem 0 2.1rem; white-space: nowrap; }
.chart .ticks span:first-child { transform: translateX(-88%); }
.chart svg { position: absolute; inset: 0; width: 100%; height: 100%; overflow: visible; clip-path: inset(-2px); }
.chart polyline { fill: none; stroke-width: .14rem; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.chart .end { position: absolute; transform: translate(-50%, -50%); font-weight: 900; line-height: 1; }
.chart .end:empty { width: .45rem; height: .45rem; border-radius: 50%; background: currentColor; }
.chart .tag { position: absolute; padding-left: .5rem; text-shadow: 0 0 2px white, 0 0 2px white, 0 0 3px white; transform: translateY(-50%); font-size: .8rem; font-weight: 700; }
</style>
