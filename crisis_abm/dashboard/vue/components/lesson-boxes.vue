<template>
  <svg class="boxes" :class="{ring: isRing}" :view-box.camel="`0 0 340 ${height}`" :role="canTap ? 'group' : 'img'" :aria-label="description">
    <g v-for="arrow in arrows" class="debt" :class="arrow.state">
      <path :d="arrow.shaft" :stroke-width="arrow.width" :stroke="arrow.colour"></path>
      <path class="head" :d="arrow.head" :fill="arrow.colour"></path>
      <text v-if="!isRing" v-bind="arrow.label" dy=".35em">owes {{ arrow.amount }}</text>
    </g>
    <g v-for="(box, bank) in boxes" class="box" :class="{failed: box.hasFailed, first: bank === picture.first}"
      :transform="`translate(${box.x} ${box.y})`" v-bind="canTap ? {role: 'button', tabindex: 0, 'aria-label': `Bank ${box.name}`} : {}"
      @click="tap(bank)" @keydown.enter="tap(bank)" @keydown.space.prevent="tap(bank)">
      <circle r="22" fill="transparent"></circle>
      <rect v-bind="box.shape" :fill="picture.is_at_risk ? '#f6c66b' : 'white'"></rect>
      <rect class="equity" v-bind="box.shape" :fill="box.colour" :style="{transform: `scaleY(${box.share})`}"></rect>
      <rect class="outline" v-bind="box.shape"></rect>
      <path v-if="box.hasFailed" class="cross" :d="isRing ? 'M-5-5L5 5M5-5L-5 5' : 'M-12-12L12 12M12-12L-12 12'"></path>
      <text class="name" v-bind="box.label" dy=".35em">{{ isRing ? '' : 'Bank' }} {{ box.name }}</text>
      <text v-if="!isRing" y="47">{{ box.note }}</text>
    </g>
  </svg>
</template>

<script>
// Each bank is a box, filled with its equity. Two or three stand large, and more make a ring.
const PLACES = {2: [[50, 62], [290, 62]], 3: [[50, 138], [170, 56], [290, 138]]};
const HEIGHTS = {2: 120, 3: 192};
const [CENTRE, RING, NAMES] = [170, 133, 160];
const [EQUITY, DEBT, LOSS, INK] = ['#5b93cf', '#6b7580', '#b3261e', '#1f2328'];

function towards(from, to, distance) {
  const share = distance / Math.hypot(to.x - from.x, to.y - from.y);
  return {x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y)};
}

// The point `distance` to the left of `point`, on the way from `from` to `to`.
function aside(point, from, to, distance) {
  const share = distance / Math.hypot(to.x - from.x, to.y - from.y);
  return {x: point.x + share * (to.y - from.y), y: point.y - share * (to.x - from.x)};
}

const xy = ({x, y}) => `${x.toFixed(1)} ${y.toFixed(1)}`;

module.exports = {
  props: ['picture', 'scene', 'canTap'], // no scene, before anything has failed
  computed: {
    isRing() {
      return !PLACES[this.picture.names.length];
    },
    height() {
      return HEIGHTS[this.picture.names.length] ?? 2 * CENTRE;
    },
    boxes() {
      const {names, equity, colours, is_at_risk} = this.picture, {left = equity, fallen = []} = this.scene ?? {};
      return names.map((name, bank) => {
        const angle = 2 * Math.PI * bank / names.length, way = {x: Math.sin(angle), y: -Math.cos(angle)};
        const [x, y] = this.isRing ? [CENTRE + RING * way.x, CENTRE + RING * way.y] : PLACES[names.length][bank];
        const [width, height] = this.isRing ? [22, 30 * equity[bank] / Math.max(...equity)] : [54, 62];
        const share = left[bank] / equity[bank], hasFailed = fallen.includes(bank);
        const note = is_at_risk && share < 1 ? `${Math.round(100 - 100 * share)}% at risk` : `equity ${left[bank]}`;
        return {
          name, x, y, share, hasFailed, note: hasFailed ? 'failed' : note, colour: colours ? colours[bank] : EQUITY,
          shape: {x: -width / 2, y: -height / 2, width, height},
          label: this.isRing ? {x: (NAMES - RING) * way.x, y: (NAMES - RING) * way.y} : {y: -43},
        };
      });
    },
    arrows() {
      const {boxes, isRing, picture: {debts, first, colours}} = this, clearance = isRing ? 18 : 40;
      const arrows = debts.map(([borrower, lender, amount]) => {
        const ends = [boxes[borrower], boxes[lender]], shift = boxes.length === 2 ? 12 : 0;
        const [from, to] = ends.map(end => aside(end, ...ends, shift)), middle = {x: (from.x + to.x) / 2, y: (from.y + to.y) / 2};
        const bend = isRing ? {x: (middle.x + CENTRE) / 2, y: (middle.y + CENTRE) / 2} : middle;
        const width = isRing ? 0.4 + amount / 5 : 1.5 + amount / 3;
        const tip = towards(to, bend, clearance), neck = towards(to, bend, clearance + 5 + 1.5 * width);
        const barbs = [1, -1].map(side => xy(aside(neck, neck, tip, side * (2.5 + width))));
        const state = ends[0].hasFailed ? 'lost' : borrower === first ? 'own' : first === undefined ? 'plain' : 'other';
        return {
          amount, width, state, label: aside(middle, from, to, from.y === to.y ? (shift ? 16 : -16) : 26),
          colour: {lost: LOSS, own: isRing ? INK : DEBT, plain: colours?.[borrower]}[state] ?? DEBT,
          shaft: `M${xy(towards(from, bend, clearance - 4))}Q${xy(bend)} ${xy(neck)}`,
          head: `M${xy(tip)}L${barbs.join('L')}z`,
        };
      });
      return arrows.sort((a, b) => (a.state !== 'other') - (b.state !== 'other'));
    },
    description() {
      const {names, debts} = this.picture;
      if (this.isRing) return `${names.length} banks and their debts. ${this.scene?.caption ?? ''}`;
      const owed = debts.map(([borrower, lender, amount]) => `${names[borrower]} owes ${names[lender]} ${amount}`);
      return [...owed, ...this.boxes.map(({name, note}) => `${name}: ${note}`)].join('. ');
    },
  },
  methods: {
    tap(bank) {
      if (this.canTap) this.$emit('tap', bank);
    },
  },
};
</script>

<style>
.boxes { display: block; width: 100%; font-size: 14px; text-anchor: middle; fill: var(--ink); user-select: none; }
.boxes.ring { max-height: max(19rem, min(26rem, 100dvh - 41rem)); font-size: 13px; }
.boxes .debt path:not(.head), .boxes .outline { fill: none; }
.boxes.ring .debt.other { opacity: .25; }
.boxes .lost text { fill: #b3261e; }
.boxes .equity { transform-box: fill-box; transform-origin: bottom; transition: transform .8s; }
.boxes .outline { stroke: var(--ink); fill: var(--ink); fill-opacity: 0; transition: fill-opacity .3s; }
.boxes .failed .outline { fill-opacity: 1; transition-delay: .5s; }
.boxes .cross { stroke: white; stroke-width: 2.5; }
.boxes.ring .first .outline { stroke-width: 3; }
.boxes:not(.ring) .name, .boxes .first .name { font-weight: 700; }
.boxes [role="button"] { cursor: pointer; }
.boxes [role="button"]:focus:not(:focus-visible) { outline: none; }
@media (min-width: 860px) and (orientation: landscape) { .boxes.ring { max-height: max(17rem, min(29rem, 100dvh - 17rem)); } }
</style>
