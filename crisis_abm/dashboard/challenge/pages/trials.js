// A team's trials: each as a point against the floor, and in words.

import {$, element, lent, percent, say} from './common.js';
import {plot} from './plot.js';

const OUTLOOKS = {in: ['placed', 'Likely in'], unsure: ['unsure', 'Could be out'], out: ['out', 'Likely out']};

export function drawTrials(trials, {floor, n_trials}, use) {
  const left = n_trials - trials.length;
  say('try', `Try it (${left} left)`);
  say('about-trials', trials.length
    ? 'Figures are in % of those with no policy. Bars and brackets show how far luck could move them (95% ranges). The score uses other runs, so leave a margin above the floor.'
    : `Try it measures your policy as the score will, on practice runs. You have ${n_trials} trials in this round. A trial is not an entry.`);
  $('trials').replaceChildren(...trials.map((trial, n) => line(trial, n + 1, use)).reverse());
  $('trial-plot').hidden = !trials.length;
  const points = trials.flatMap(({result}, n) => (result ? [{...result, name: String(n + 1), kind: OUTLOOKS[result.outlook][0]}] : []));
  const noPolicy = {name: 'No policy', kind: 'yardstick', risk: 1, volume: 1, credit: 1};
  if (trials.length) plot($('trial-plot'), [...points.reverse(), noPolicy], floor, {hasLendingRanges: true});
}

function line({policy, form, result, is_done, failure}, number, use) {
  const [kind, outlook] = result ? OUTLOOKS[result.outlook] : ['', failure ? 'Stopped' : 'Running…'];
  const figure = (name, write) => write(result[name])
    + (result[`${name}_low`] === null ? '' : ` (${write(result[`${name}_low`]).slice(0, -1)}–${write(result[`${name}_high`])})`);
  const note = failure ? `The runs stopped: ${failure} Try the same policy again, which costs no trial.`
    : result && !is_done ? `A first look, on ${result.seeds} runs. More are coming.` : '';
  return element('li', {class: 'trial'},
    element('p', {}, element('b', {class: kind}, `${number}. ${outlook}`), ` ${policy}`),
    element('button', {type: 'button', 'aria-label': `Use trial ${number}`, onclick: () => use(form)}, 'Use'),
    element('p', {class: 'small'},
      result ? `Risk ${figure('risk', percent)}. Lent to banks ${figure('volume', lent)}, to firms ${lent(result.credit)}. ` : '',
      element('i', {}, note)));
}
