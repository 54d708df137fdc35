// The debrief: a team beside the winner, and a link that has the dashboard play both on one seed.

import {verdict} from './board.js';
import {$, ask, element, say} from './common.js';

let asked = 0;

export async function showDebrief(path, key, round, name, floor) {
  const turn = ++asked;
  say('debrief-title', `Debrief of round ${round.number}: ${name}`);
  say('debrief-seed', 'Looking for a seed with a crisis…');
  $('debrief-sides').replaceChildren();
  $('debrief-play').hidden = true;
  $('debrief').showModal();
  const found = await ask(path, key, {round: round.number, name}, 120).catch(error => ({fault: error.message}));
  if (turn !== asked) return;
  if (found.fault) return say('debrief-seed', found.fault);

  $('debrief-sides').replaceChildren(...found.sides.map(side => element('section', {class: 'card stack'},
    element('h3', {}, element('bdi', {}, side.name), ' ', element('small', {}, side.policy)),
    element('b', {}, side.is_team ? verdict(side, floor) : 'A yardstick, as no other policy has a place'),
    element('p', {}, side.reason),
    element('p', {class: 'muted'}, side.crisis
      ? `On this seed, its first crisis comes in step ${side.crisis}.`
      : `On this seed, it has no crisis in the first ${found.steps_searched} steps.`))));
  say('debrief-seed', `The dashboard plays both beside no policy, on one of the round's seeds and under the law of ${round.law.name} debts. `
    + 'Failed banks are closed for a while, and the run goes on. One seed is an example, and can go against the ranking.');
  $('debrief-play').href = `../${found.query}`;
  $('debrief-play').hidden = false;
  $('debrief-play').focus();
}
