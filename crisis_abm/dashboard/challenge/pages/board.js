// The leaderboard and the overall standing. All figures are relative to no policy.

import {element, lent, percent} from './common.js';
import {plot} from './plot.js';

const kind = row => (!row.is_team ? 'yardstick' : row.place === 1 ? 'first' : row.place ? 'placed' : 'out');

export function verdict(row, floor) {
  if (row.place) return `${row.is_tied ? 'Tied for place' : 'Place'} ${row.place}, with ${percent(row.risk)} of the risk`;
  return Math.min(row.volume, row.credit) < floor ? 'Out: too little lending' : 'Out: every run failed at once';
}

// With `pick`, each team's name is a button that calls it.
export function leaderboard(rows, floor, {you, pick}) {
  const name = row => element('bdi', {}, row.name);
  const who = row => (pick && row.is_team ? element('button', {class: 'link', title: 'Debrief', onclick: () => pick(row.name)}, name(row)) : name(row));
  const lending = share => element('td', {class: share < floor ? 'number short' : 'number'}, lent(share));
  const range = row => (row.risk_low === null || row.risk_low === row.risk_high ? ''
    : `${Math.round(100 * row.risk_low)}–${percent(row.risk_high)}`);
  const line = row => element('tr', {class: `${kind(row)} ${row.name === you ? 'you' : ''}`},
    element('td', {class: 'place'}, !row.is_team ? '' : row.place ? `${row.place}${row.is_tied ? ' tie' : ''}` : 'Out'),
    element('td', {class: 'who'}, who(row), ' ', element('small', {}, row.policy)),
    element('td', {class: 'number'}, element('b', {}, percent(row.risk)), ' ', element('small', {}, range(row))),
    lending(row.volume), lending(row.credit));
  const titles = ['Place', 'Team', 'Risk', 'Lent to banks', 'Lent to firms'];
  return element('table', {class: rows.length > 8 ? 'long' : ''},
    element('thead', {}, element('tr', {}, ...titles.map((title, n) => element('th', {class: n > 1 ? 'number' : ''}, title)))),
    element('tbody', {}, ...rows.map(line)));
}

export function boardPlot(place, board, floor, you) {
  // Those that matter most come first, and so get a place for their names.
  const urgency = row => (row.name === you ? 0 : row.place === 1 ? 1 : row.is_team ? 3 : 2);
  const rows = [...board].sort((a, b) => urgency(a) - urgency(b));
  plot(place, rows.map(row => ({...row, kind: kind(row), isYou: row.name === you})), floor, {isSqueezed: true});
}

export function drawOverall(section, rows, rule, you) {
  section.hidden = !rows.length;
  section.querySelector('p').textContent = rule;
  section.querySelector('ol').replaceChildren(...rows.map(({name, place, places}) => (
    element('li', {class: `${place === 1 ? 'first' : ''} ${name === you ? 'you' : ''}`},
      element('b', {}, `${place}. `), element('bdi', {}, name),
      element('small', {}, places.length > 1 ? ` ${places.join(' + ')}` : '')))));
}
