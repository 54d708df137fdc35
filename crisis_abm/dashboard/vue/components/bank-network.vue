<template>
  <div class="network">
    <network-canvas :arrows="arrows" :nodes="nodes" :reach="reach"></network-canvas>
    <svg :view-box.camel="`${-reach} ${-reach} ${2 * reach} ${2 * reach}`" role="group"
      aria-label="Interbank network. The arrow keys go from bank to bank." @keydown="walk" :font-size="Math.min(10, 1.2 * room)">
      <g v-for="(node, bank) in nodes" class="node" :class="node.state" :transform="`translate(${node.x} ${node.y})`"
        role="button" :tabindex="bank === stop ? 0 : -1" :aria-label="`Bank ${bank}`" :aria-pressed="String(bank === selected)"
        @click="$emit('pick', bank)" @keydown.enter="$emit('pick', bank)" @keydown.space.prevent="$emit('pick', bank)"
        @focus="visited = bank" @pointerenter="hovered = bank">
        <title v-if="bank === hovered">Bank {{ bank }}: DebtRank {{ node.debtrank.toFixed(2) }}, capital {{ node.capital.toFixed(1) }}</title>
        <circle class="reach" :r="room + 2"></circle>
        <rect v-if="node.state || [selected, visited, hovered].includes(bank)" class="halo" v-bind="shape(node, 3)"></rect>
        <rect v-if="node.state" class="failed" v-bind="shape(node, 0)"></rect>
        <text v-bind="node.label" dy=".35em">{{ bank }}</text>
      </g>
    </svg>
  </div>
</template>

<script>
const RING = 100, REACH = 119;
const SMALLEST_WITH_LABEL = 7.5;
// Pale green vanishes in a thin line, so the safer a borrower, the deeper the shade of its links.
function ink({rgb, debtrank}) {
  const depth = 1 + 1.8 * Math.max(0, 1 - 3 * debtrank);
  return `rgb(${rgb.map(channel => Math.round(255 * (channel / 255) ** depth))})`;
}
const MOVES = {ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1};

module.exports = {
  // `cascade` at `scene`, or `proposals`, are drawn over the network, which then fades.
  props: ['network', 'selected', 'cascade', 'scene', 'proposals'],
  data: () => ({reach: REACH, visited: null, hovered: null}),
  methods: {
    walk(event) {
      if (!MOVES[event.key]) return;
      event.preventDefault();
      const nodes = event.currentTarget.querySelectorAll('.node');
      nodes[(this.stop + MOVES[event.key] + nodes.length) % nodes.length].focus();
    },
    // A failed bank is square: to some eyes, black is no different from dark red.
    shape({radius, state}, margin) {
      const half = radius * (state ? 0.88 : 1) + margin;
      return {x: -half, y: -half, width: 2 * half, height: 2 * half, rx: state ? 1 + margin : half};
    },
  },
  computed: {
    // The one bank at which Tab stops.
    stop() {
      return (this.visited ?? this.selected ?? 0) % this.network.banks.length;
    },
    room() {
      return Math.min(15.5, 300 / this.network.banks.length);
    },
    nodes() {
      const {banks, unit} = this.network;
      const rounds = this.cascade ? this.cascade.rounds.slice(0, this.scene + 1) : [];
      return banks.map((bank, number) => {
        const angle = 2 * Math.PI * number / banks.length, way = {x: Math.sin(angle), y: -Math.cos(angle)};
        const fellIn = rounds.findIndex(fallen => fallen.includes(number));
        const state = fellIn < 0 ? '' : fellIn === this.scene ? 'fallen falling' : 'fallen';
        const share = Math.min(1, Math.max(state ? 0.4 : 0.04, bank.capital / (2 * unit)));
        const radius = Math.round(4 * this.room * Math.sqrt(share)) / 4; // so that few change in a frame
        const fits = radius >= SMALLEST_WITH_LABEL, distance = fits ? 0 : radius + 6;
        const colour = fits && (state || bank.debtrank > 0.62) ? 'white' : '#1f2328';
        const label = {x: distance * way.x, y: distance * way.y, fill: colour};
        return {...bank, x: RING * way.x, y: RING * way.y, radius, state, label, ink: ink(bank)};
      });
    },
    arrows() {
      const {links, unit} = this.network, {nodes, selected} = this;
      const arrow = (borrower, lender, amount, colour, opacity, least = 0.25) => ({
        tail: nodes[borrower],
        head: nodes[lender],
        width: Math.max(least, 3 * Math.min(amount / unit, 2.5)),
        colour,
        opacity,
      });
      const over = this.cascade
        ? this.cascade.hits.filter(hit => hit.round < Math.max(this.scene, 1)).map(hit => {
          const isLatest = hit.round === Math.max(this.scene, 1) - 1 || this.scene === this.cascade.rounds.length;
          const fells = (this.cascade.rounds[hit.round + 1] || []).includes(hit.lender); // bold, however small
          const weight = fells ? 1 : Math.min(0.7, 0.2 + hit.amount / unit);
          const [colour, opacity] = isLatest ? ['#a4161a', weight] : ['#6b7580', weight / 2];
          return arrow(hit.borrower, hit.lender, hit.amount, colour, opacity, fells ? 1.5 : 0.5);
        })
        : (this.proposals || []).map(loan => arrow(selected, loan.lender, unit * loan.weight, loan.colour, 1));
      const under = links.map(([borrower, lender, amount]) => {
        const weight = Math.min(0.92, 0.13 + 1.3 * (amount / unit) ** 1.5);
        if (this.cascade || this.proposals) return arrow(borrower, lender, amount, '#8b95a0', weight / 5);
        const isOwn = borrower === selected || lender === selected;
        const opacity = selected === null ? weight : isOwn ? 0.9 : weight / 8;
        return arrow(borrower, lender, amount, nodes[borrower].ink, opacity, isOwn ? 0.5 : 0.25);
      });
      return Object.freeze([...under, ...over]);
    },
  },
};
</script>

<style>
.network { flex: 1; position: relative; min-width: 0; min-height: 0; }
.network svg, .network canvas { position: absolute; inset: 0; width: 100%; height: 100%; overflow: visible; }
.dash .network .node { cursor: pointer; outline: none; }
.network .reach { fill: transparent; }
.network .failed { fill: var(--ink); }
.network svg { will-change: transform; } /* it seldom changes, and need not be drawn again with the canvas */
.network .halo { fill: none; stroke-width: 1.8; }
.network .node:hover .halo { stroke: #2f7de1; }
.network .node[aria-pressed="true"] .halo { stroke: var(--accent); }
.network .node.falling .halo { stroke: #d62828; stroke-width: 3; }
.network .node:focus-visible .halo { stroke: #2f7de1; stroke-width: 3.5; }
.network text { font-weight: 500; text-anchor: middle; user-select: none; }
</style>
