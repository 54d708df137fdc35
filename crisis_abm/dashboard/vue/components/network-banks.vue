<template>
  <svg :view-box.camel="`${-reach} ${-reach} ${2 * reach} ${2 * reach}`" role="group"
    aria-label="Interbank network. The arrow keys go from bank to bank." @keydown="walk" :font-size="Math.min(10, 1.2 * room)">
    <g v-for="(mark, bank) in marks" class="node" :class="mark.state" :transform="`translate(${mark.x} ${mark.y})`"
      role="button" :tabindex="bank === stop ? 0 : -1" :aria-label="`Bank ${bank}`" :aria-pressed="String(bank === selected)"
      @click="$emit('pick', bank)" @keydown.enter="$emit('pick', bank)" @keydown.space.prevent="$emit('pick', bank)"
      @focus="visited = bank" @pointerenter="hovered = bank">
      <title v-if="mark.title">{{ mark.title }}</title>
      <circle class="reach" :r="room + 2"></circle>
      <rect v-if="mark.radius" class="halo" v-bind="shape(mark, 3)"></rect>
      <rect v-if="mark.state" class="failed" v-bind="shape(mark, 0)"></rect>
      <text v-bind="mark.label" dy=".35em">{{ bank }}</text>
    </g>
  </svg>
</template>

<script>
// What lies over a network's canvas: the banks' numbers, their halos, and where to click.
const MOVES = {ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1};

module.exports = {
  props: ['nodes', 'selected', 'reach', 'room'],
  data: () => ({visited: null, hovered: null, marks: []}),
  computed: {
    // The one bank at which Tab stops.
    stop() {
      return (this.visited ?? this.selected ?? 0) % this.marks.length;
    },
    latestMarks() {
      const ringed = [this.selected, this.visited, this.hovered];
      return this.nodes.map(({x, y, state, label, radius, debtrank, capital, closedUntil}, bank) => ({
        x, y, state, label,
        radius: state || ringed.includes(bank) ? radius : null,
        title: bank === this.hovered && `Bank ${bank}: DebtRank ${debtrank.toFixed(2)}, equity ${capital.toFixed(1)}`
          + (closedUntil ? `, closed through step ${closedUntil}` : ''),
      }));
    },
  },
  watch: {
    // Most steps change none of the marks, and Vue can then skip the template.
    latestMarks: {
      immediate: true,
      handler(marks) {
        const text = JSON.stringify(marks);
        if (text !== this.marksAsText) [this.marks, this.marksAsText] = [Object.freeze(marks), text];
      },
    },
  },
  methods: {
    walk(event) {
      if (!MOVES[event.key]) return;
      event.preventDefault();
      const nodes = event.currentTarget.querySelectorAll('.node');
      nodes[(this.stop + MOVES[event.key] + nodes.length) % nodes.length].focus();
    },
    // A failed or closed bank is square: to some eyes, black is no different from dark red.
    shape({radius, state}, margin) {
      const half = radius * (state ? 0.88 : 1) + margin;
      return {x: -half, y: -half, width: 2 * half, height: 2 * half, rx: state ? 1 + margin : half};
    },
  },
};
</script>

<style>
.dash .network .node { cursor: pointer; outline: none; }
.network .reach { fill: transparent; }
.network .failed { fill: var(--ink); }
.network .closed .failed { fill: var(--closed); stroke: var(--ink); stroke-width: .7; }
.network svg { will-change: transform; } /* it seldom changes, and need not be drawn again with the canvas */
.network .halo { fill: none; stroke-width: 1.8; }
.network .node:hover .halo { stroke: #2f7de1; }
.network .node[aria-pressed="true"] .halo { stroke: var(--accent); }
.network .node.falling .halo { stroke: #d62828; stroke-width: 3; }
.network .node:focus-visible .halo { stroke: #2f7de1; stroke-width: 3.5; }
.network text { font-weight: 500; text-anchor: middle; user-select: none; }
</style>
