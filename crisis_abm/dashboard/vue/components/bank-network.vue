<template>
  <div class="network">
    <network-canvas :arrows="arrows" :nodes="nodes" :reach="reach"></network-canvas>
    <network-banks :nodes="nodes" :selected="selected" :reach="reach" :room="room" @pick="$emit('pick', $event)"></network-banks>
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

module.exports = {
  // `cascade` at `scene`, or `proposals`, are drawn over the network, which then fades.
  props: ['network', 'selected', 'cascade', 'scene', 'proposals'],
  data: () => ({reach: REACH}),
  computed: {
    room() {
      return Math.min(15.5, 300 / this.network.banks.length);
    },
    nodes() {
      const {banks, unit} = this.network;
      const rounds = this.cascade ? this.cascade.rounds.slice(0, this.scene + 1) : [];
      // A replay must not show beforehand who is going to fall.
      const toFall = this.cascade?.is_real ? this.cascade.rounds.flat() : [];
      return banks.map((bank, number) => {
        const angle = 2 * Math.PI * number / banks.length, way = {x: Math.sin(angle), y: -Math.cos(angle)};
        const fellIn = rounds.findIndex(fallen => fallen.includes(number));
        const state = fellIn < 0 ? (bank.closedUntil && !toFall.includes(number) ? 'closed' : '') : fellIn === this.scene ? 'fallen falling' : 'fallen';
        const share = Math.min(1, Math.max(state ? 0.4 : 0.04, bank.capital / (2 * unit)));
        const radius = Math.round(4 * this.room * Math.sqrt(share)) / 4; // so that few change in a frame
        const fits = radius >= SMALLEST_WITH_LABEL, distance = fits ? 0 : radius + 6;
        const colour = fits && (state ? state !== 'closed' : bank.debtrank > 0.62) ? 'white' : '#1f2328';
        const label = {x: distance * way.x, y: distance * way.y, fill: colour};
        const {debtrank, capital, rgb, closedUntil} = bank;
        return {debtrank, capital, rgb, closedUntil, x: RING * way.x, y: RING * way.y, radius, state, label, ink: ink(bank)};
      });
    },
    arrows() {
      const {links, unit} = this.network, {nodes, selected} = this, isFaded = this.cascade || this.proposals;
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
      const under = links.map(({borrower, lender, amount}) => {
        const weight = Math.min(0.92, 0.13 + 1.3 * (amount / unit) ** 1.5);
        if (isFaded) return arrow(borrower, lender, amount, '#8b95a0', weight / 5);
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
</style>
