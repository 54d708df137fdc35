<template>
  <canvas aria-hidden="true"></canvas>
</template>

<script>
// On a canvas: as SVG, the several hundred arrows take the browser longer than all the rest.

function heading(from, to) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  return {x: (to.x - from.x) / length, y: (to.y - from.y) / length};
}

const at = (point, way, along, aside) =>
  [point.x + way.x * along - way.y * aside, point.y + way.y * along + way.x * aside];

// An arrow bends towards the middle of the ring, and a little aside, clear of the one that comes back.
function trace(pen, {tail, head, width}) {
  const pull = 0.5 * Math.min(0.75, 0.35 + Math.hypot(head.x - tail.x, head.y - tail.y) / 300);
  const across = heading(tail, head);
  const bend = {x: pull * (tail.x + head.x) - 5 * across.y, y: pull * (tail.y + head.y) + 5 * across.x};
  const out = heading(tail, bend), into = heading(bend, head);
  const tip = -head.radius - 0.5, neck = tip - 2.5 - 1.5 * width, side = width / 2, barb = 0.9 + width;
  pen.beginPath();
  pen.moveTo(...at(tail, out, 0, side));
  pen.quadraticCurveTo(...at(bend, across, 0, side), ...at(head, into, neck, side));
  for (const [along, aside] of [[neck, barb], [tip, 0], [neck, -barb], [neck, -side]]) {
    pen.lineTo(...at(head, into, along, aside));
  }
  pen.quadraticCurveTo(...at(bend, across, 0, -side), ...at(tail, out, 0, -side));
}

module.exports = {
  // The canvas shows the square from -reach to reach, centred, as the SVG above it does.
  props: ['arrows', 'reach'],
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
      for (const arrow of this.arrows) {
        trace(pen, arrow);
        pen.fillStyle = arrow.colour;
        pen.globalAlpha = arrow.opacity;
        pen.fill();
      }
    },
  },
};
</script>
