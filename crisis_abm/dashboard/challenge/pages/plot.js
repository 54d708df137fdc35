// Risk against lending, with the floor. Drawn at its place's own size, so the text keeps the page's.

import {element, percent} from './common.js';

const LABEL_PLACES = [  // in em
  [0.7, 0.35, 'start'], [-0.7, 0.35, 'end'], [0, -0.8, 'middle'], [0, 1.5, 'middle'],
  [0.6, -0.4, 'start'], [-0.6, -0.4, 'end'], [0.6, 1.1, 'start'], [-0.6, 1.1, 'end'], [0.4, -0.8, 'end'],
];
const PLACES_OFF_THE_BARS = [[0.4, -0.5, 'start'], [0.4, 1.2, 'start'], [0, 1.5, 'middle'], [-0.4, -0.5, 'end']];

// The floor holds for both kinds of lending, so the lower one decides.
const lending = (row, end = '') => Math.min(row[`volume${end}`] ?? row.volume, row[`credit${end}`] ?? row.credit);
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const text = (words, x, y, anchor, style = 'axis') => element('svg:text', {x, y, 'text-anchor': anchor, class: style}, words);

// A point has a board's figures, a `name` and a `kind`. The first lies on top, and is named first.
export function plot(place, points, floor, {isSqueezed, hasLendingRanges}) {
  const rows = points.filter(row => row.risk !== null);
  const {clientWidth: width, clientHeight: height} = place;
  if (!width) return;
  const em = parseFloat(getComputedStyle(place).fontSize);
  const [left, right, top, bottom] = [3.4 * em, width - em, 2 * em, height - (isSqueezed ? 4.2 : 3.1) * em];
  const most = values => Math.max(1.1, ...values.map(value => 1.05 * value));
  const [widest, tallest] = [most(rows.map(row => lending(row))), most(rows.map(row => row.risk))];
  // The game is decided right of the floor, so on a crowded board that side gets most of the width.
  const atFloor = isSqueezed ? 0.35 : floor / widest;
  const across = share => (share < floor ? atFloor * share / floor : atFloor + (1 - atFloor) * (share - floor) / (widest - floor));
  const x = share => left + (right - left) * Math.min(across(share), 1);
  const y = share => bottom - (bottom - top) * Math.min(share / tallest, 1);
  const lendings = isSqueezed ? [0, floor / 2, ...[0, 1, 2, 3, 4].map(n => floor + 0.1 * n)] : [0, 0.2, 0.4, 0.6, 0.8, 1];
  const risks = Array.from({length: 7}, (_, n) => n * 0.2 * Math.ceil(tallest / 1.4)).filter(tick => tick <= tallest);

  const svg = element('svg:svg', {width, height, role: 'img', 'aria-label': 'Risk against lending. The figures are also given as text.'},
    element('svg:rect', {x: left, y: top, width: x(floor) - left, height: bottom - top, class: 'closed'}),
    element('svg:line', {x1: x(floor), x2: x(floor), y1: top, y2: bottom, class: 'floor'}),
    text('Out', left + em / 2, top + em, 'start', 'out'),
    text('Floor', x(floor), top - em / 3, 'middle', 'out'),
    ...risks.flatMap(tick => [
      element('svg:line', {x1: left, x2: right, y1: y(tick), y2: y(tick), class: 'grid'}),
      text(percent(tick), left - em / 3, y(tick) + em / 3, 'end')]),
    ...lendings.filter(tick => tick < widest - 0.02).map(tick => text(percent(tick), x(tick), bottom + 1.2 * em, 'middle')),
    text('Risk', 0, top - em / 3, 'start'),
    text('Lending kept (the lower of the two kinds)', right, bottom + 2.7 * em, 'end'));
  if (isSqueezed) svg.append(text(`The scale is squeezed below ${percent(floor)}`, right, height - em / 3, 'end'));
  place.replaceChildren(svg);

  const taken = [...svg.querySelectorAll('text')].filter(words => words.getBBox().y < top).map(words => words.getBBox());
  for (const row of [...rows].reverse()) {
    const [cx, cy, r] = [x(lending(row)), y(row.risk), (row.isYou ? 0.5 : 0.36) * em];
    const style = `mark ${row.kind}${row.isYou ? ' you' : ''}`;
    const bar = (x1, x2, y1, y2) => svg.append(element('svg:line', {x1, x2, y1, y2, class: style}));
    if (row.risk_low) bar(cx, cx, y(row.risk_low), y(row.risk_high));
    if (hasLendingRanges) bar(x(lending(row, '_low')), x(lending(row, '_high')), cy, cy);
    svg.append(element('svg:circle', {cx, cy, r, class: style}, element('svg:title', {}, row.name)));
    taken.push({x: cx - r, y: cy - r, width: 2 * r, height: 2 * r});
  }
  // A name goes wherever there is room beside its point.
  for (const row of rows) {
    for (const [dx, dy, anchor] of [...(hasLendingRanges ? PLACES_OFF_THE_BARS : []), ...LABEL_PLACES]) {
      const label = svg.appendChild(text(row.name, x(lending(row)) + dx * em, y(row.risk) + dy * em, anchor, `name ${row.kind}`));
      const box = label.getBBox();
      const isInside = box.x > left && box.x + box.width < width && box.y > 0 && box.y + box.height < bottom + em / 3;
      if (isInside && !taken.some(other => overlap(box, other))) {
        taken.push(box);
        break;
      }
      label.remove();
    }
  }
}
