<template>
  <canvas aria-hidden="true"></canvas>
</template>

<script>
// The arrows and discs. As SVG, they would take the browser longer than all the rest.
const THIN = 0.6; // such an arrow's head could not be seen
// Up to this many pixels, a shaft is a line of one pixel whose shade stands for its width. That
// looks the same, and is far quicker to draw than a shape.
const HAIRLINE = 1.6;

function heading(from, to) {
  const x = to.x - from.x, y = to.y - from.y, length = Math.sqrt(x * x + y * y);
  return {x: x / length, y: y / length, length};
}

const at = (point, way, along, aside) =>
  ({x: point.x + way.x * along - way.y * aside, y: point.y + way.y * along + way.x * aside});
const lineTo = (pen, point) => pen.lineTo(point.x, point.y);
const curveTo = (pen, bend, end) => pen.quadraticCurveTo(bend.x, bend.y, end.x, end.y);

function startAt(pen, point) {
  pen.beginPath();
  pen.moveTo(point.x, point.y);
}

// An arrow bends towards the middle of the ring, and a little aside, clear of the one that comes back.
function drawArrow(pen, {tail, head, width, colour, opacity}, scale) {
  const across = heading(tail, head), pull = 0.5 * Math.min(0.75, 0.35 + across.length / 300);
  const bend = {x: pull * (tail.x + head.x) - 5 * across.y, y: pull * (tail.y + head.y) + 5 * across.x};
  const into = heading(bend, head), tip = -head.radius - 0.5, neck = tip - 2.5 - 1.5 * width;
  const side = width / 2, barb = 0.9 + width, shade = opacity * width * scale;
  const isLine = width < THIN || (width * scale < HAIRLINE && shade <= 1);
  if (isLine) {
    startAt(pen, tail);
    curveTo(pen, bend, width < THIN ? head : at(head, into, neck, 0));
    pen.strokeStyle = colour;
    pen.globalAlpha = Math.min(1, shade);
    pen.stroke();
    if (width < THIN) return;
    startAt(pen, at(head, into, neck, barb));
  } else {
    const out = heading(tail, bend);
    startAt(pen, at(head, into, neck, -side));
    curveTo(pen, at(bend, across, 0, -side), at(tail, out, 0, -side));
    lineTo(pen, at(tail, out, 0, side));
    curveTo(pen, at(bend, across, 0, side), at(head, into, neck, side));
    lineTo(pen, at(head, into, neck, barb));
  }
  lineTo(pen, at(head, into, tip, 0));
  lineTo(pen, at(head, into, neck, -barb));
  pen.fillStyle = colour;
  pen.globalAlpha = opacity;
  pen.fill();
}

function drawDisc(pen, {x, y, radius, rgb}) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = `rgb(${rgb})`;
  pen.fill();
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
      pen.lineWidth = 0.99 / scale; // just under one pixel is the quickest
      for (const arrow of this.arrows) drawArrow(pen, arrow, scale);
      Object.assign(pen, {strokeStyle: '#39414a', lineWidth: 0.7, globalAlpha: 1});
      for (const node of this.nodes) if (!node.state) drawDisc(pen, node);
    },
  },
};
</script>
