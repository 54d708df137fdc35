<template>
  <canvas aria-hidden="true"></canvas>
</template>

<script>
// The arrows and discs. As SVG, they would take the browser longer than all the rest.
const THIN = 0.6; // such an arrow's head could not be seen, and a plain line is far quicker to draw

function heading(from, to) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  return {x: (to.x - from.x) / length, y: (to.y - from.y) / length};
}

const at = (point, way, along, aside) =>
  [point.x + way.x * along - way.y * aside, point.y + way.y * along + way.x * aside];

// An arrow bends towards the middle of the ring, and a little aside, clear of the one that comes back.
function drawArrow(pen, {tail, head, width, colour, opacity}, scale) {
  const pull = 0.5 * Math.min(0.75, 0.35 + Math.hypot(head.x - tail.x, head.y - tail.y) / 300);
  const across = heading(tail, head);
  const bend = {x: pull * (tail.x + head.x) - 5 * across.y, y: pull * (tail.y + head.y) + 5 * across.x};
  pen.beginPath();
  if (width < THIN) {
    pen.moveTo(tail.x, tail.y);
    pen.quadraticCurveTo(bend.x, bend.y, head.x, head.y);
    // A line of under one pixel is the quickest, so its shade stands for its width.
    Object.assign(pen, {strokeStyle: colour, lineWidth: 0.99 / scale, globalAlpha: Math.min(1, opacity * width * scale)}).stroke();
    return;
  }
  const out = heading(tail, bend), into = heading(bend, head);
  const tip = -head.radius - 0.5, neck = tip - 2.5 - 1.5 * width, side = width / 2, barb = 0.9 + width;
  pen.moveTo(...at(tail, out, 0, side));
  pen.quadraticCurveTo(...at(bend, across, 0, side), ...at(head, into, neck, side));
  for (const [along, aside] of [[neck, barb], [tip, 0], [neck, -barb], [neck, -side]]) {
    pen.lineTo(...at(head, into, along, aside));
  }
  pen.quadraticCurveTo(...at(bend, across, 0, -side), ...at(tail, out, 0, -side));
  Object.assign(pen, {fillStyle: colour, globalAlpha: opacity}).fill();
}

function drawDisc(pen, {x, y, radius, rgb}) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, {fillStyle: `rgb(${rgb})`, strokeStyle: '#39414a', lineWidth: 0.7, globalAlpha: 1}).fill();
  pen.stroke();
}

module.exports = {
  // The canvas shows the square from -reach to reach, centred, as the SVG above it does.
  props: ['arrows', 'nodes', 'reach'],
  watch: {arrows: 'draw'},
  mounted() {
    this.observer = new ResizeObserver(([{contentRect}]) => {
      this.$el.width = Math.round(contentRect.width * devicePixelRatio);
      this.$el.height = Math.round(contentRect.height * devicePixelRatio);
      this.draw();
    });
    this.observer.observe(this.$el);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
  methods: {
    draw() {
      const {width, height} = this.$el, pen = this.$el.getContext('2d');
      const scale = Math.min(width, height) / (2 * this.reach);
      pen.resetTransform();
      pen.clearRect(0, 0, width, height);
      pen.setTransform(scale, 0, 0, scale, width / 2, height / 2);
      for (const arrow of this.arrows) drawArrow(pen, arrow, scale);
      for (const node of this.nodes) if (!node.state) drawDisc(pen, node);
    },
  },
};
</script>
