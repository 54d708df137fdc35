// The leaderboard, and the plot of risk against lending. All figures are relative to no policy.

import {element} from './common.js';

const LABEL_PLACES = [[0.7, 0.35, 'start'], [-0.7, 0.35, 'end'], [0, -0.8, 'middle'], [0, 1.5, 'middle']];  // in em

// Lending is rounded down, so that a team that is out never reads as being on the floor.
const percent = (share, round = Math.round) => (share === null ? 'n/a' : `${round(100 * share)}%`);
const lent = share => percent(share, value => Math.floor(value + 1e-9));
const kind = row => (!row.is_team ? 'yardstick' : row.place === 1 ? 'first' : row.place ? 'placed' : 'out');

export function verdict(row, floor) {
  if (row.place) return `${row.is_tied ? 'Tied for place' : 'Place'} ${row.place}, with ${percent(row.risk)} of the risk`;
  return Math.min(row.volume, row.credit) < floor ? 'Out: too little lending' : 'Out: every run failed at once';
}

export function leaderboard(rows, floor, you) {
  const lending = share => element('td', {class: share < floor ? 'number short' : 'number'}, lent(share));
  const range = row => (row.risk_low === null || row.risk_low === row.risk_high ? ''
    : `${Math.round(100 * row.risk_low)}–${percent(row.risk_high)}`);
  const line = row => element('tr', {class: `${kind(row)} ${row.name === you ? 'you' : ''}`},
    element('td', {class: 'place'}, !row.is_team ? '' : row.place ? `${row.place}${row.is_tied ? ' tie' : ''}` : 'Out'),
    element('td', {class: 'who'}, element('bdi', {}, row.name), ' ', element('small', {}, row.policy)),
    element('td', {class: 'number'}, element('b', {}, percent(row.risk)), ' ', element('small', {}, range(row))),
    lending(row.volume), lending(row.credit));
  const titles = ['Place', 'Team', 'Risk', 'Lent to banks', 'Lent to firms'];
  return element('table', {class: rows.length > 10 ? 'long' : ''},
    element('thead', {}, element('tr', {}, ...titles.map((title, n) => element('th', {class: n > 1 ? 'number' : ''}, title)))),
    element('tbody', {}, ...rows.map(line)));
}

// Drawn into `place` at its own size, so that the text keeps the page's.
export function plot(place, board, floor, you) {
  const rows = board.filter(row => row.risk !== null);
  const {clientWidth: width, clientHeight: height} = place;
  const em = parseFloat(getComputedStyle(place).fontSize);
  const [left, right, top, bottom] = [3.4 * em, width - em, 2 * em, height - 4.2 * em];
  const most = name => Math.max(1.1, ...rows.map(row => 1.05 * row[name]));
  const [widest, tallest] = [most('volume'), most('risk')];
  // The game is decided right of the floor, so that side gets most of the width.
  const x = share => left + (right - left) * (share < floor ? 0.35 * share / floor : 0.35 + 0.65 * (share - floor) / (widest - floor));
  const lendings = [0, floor / 2, ...[0, 1, 2, 3, 4].map(n => floor + 0.1 * n).filter(tick => tick < widest - 0.02)];
  const y = share => bottom - (bottom - top) * Math.min(share / tallest, 1);
  const risks = Array.from({length: 7}, (_, n) => n * 0.2 * Math.ceil(tallest / 1.4)).filter(tick => tick <= tallest);
  const text = (words, x, y, anchor, style = 'axis') => element('svg:text', {x, y, 'text-anchor': anchor, class: style}, words);

  const svg = element('svg:svg', {width, height, role: 'img', 'aria-label': 'Risk against lending, as in the table'},
    element('svg:rect', {x: left, y: top, width: x(floor) - left, height: bottom - top, class: 'closed'}),
    text('Out', left + em / 2, top + 1.1 * em, 'start', 'out'),
    ...risks.flatMap(tick => [
      element('svg:line', {x1: left, x2: right, y1: y(tick), y2: y(tick), class: 'grid'}),
      text(percent(tick), left - em / 3, y(tick) + em / 3, 'end')]),
    ...lendings.map(tick => text(percent(tick), x(tick), bottom + 1.2 * em, 'middle')),
    text('Risk, against no policy', 0, em, 'start'),
    text('Lending between banks, against no policy', right, height - 1.5 * em, 'end'),
    text(`The scale is squeezed below ${percent(floor)}`, right, height - em / 3, 'end'),
    text('//', x(floor), bottom + em / 3, 'middle'));
  place.replaceChildren(svg);

  const taken = [];
  for (const row of [...rows].reverse().sort((a, b) => (a.name === you) - (b.name === you))) {
    const [cx, cy, r] = [x(row.volume), y(row.risk), (row.name === you ? 0.5 : 0.36) * em];
    const style = `mark ${kind(row)}${row.name === you ? ' you' : ''}`;
    if (row.risk_low !== null) svg.append(element('svg:line', {x1: cx, x2: cx, y1: y(row.risk_low), y2: y(row.risk_high), class: style}));
    svg.append(element('svg:circle', {cx, cy, r, class: style}, element('svg:title', {}, row.name)));
    taken.push({x: cx - r, y: cy - r, width: 2 * r, height: 2 * r});
  }
  // A name goes wherever there is room beside its point. Those that matter most choose first.
  const urgency = row => (row.name === you ? 0 : row.place === 1 ? 1 : row.is_team ? 3 : 2);
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  for (const row of [...rows].sort((a, b) => urgency(a) - urgency(b))) {
    for (const [across, down, anchor] of LABEL_PLACES) {
      const label = svg.appendChild(text(row.name, x(row.volume) + across * em, y(row.risk) + down * em, anchor, `name ${kind(row)}`));
      const box = label.getBBox();
      const isInside = box.x > left && box.x + box.width < width && box.y + box.height < bottom + em / 3;
      if (isInside && !taken.some(other => overlap(box, other))) {
        taken.push(box);
        break;
      }
      label.remove();
    }
  }
}
