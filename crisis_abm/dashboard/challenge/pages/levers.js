// A team's policy: for each lever a slider over its useful range, and a box for any other value.

import {$, element, say} from './common.js';

const number = text => parseFloat(text.replace(',', '.')) / (text.includes('%') ? 100 : 1);
const isOff = text => !text.trim() || number(text) === 0;
const boxes = () => [...$('levers').querySelectorAll('[name]')];

export function drawLevers(levers) {
  $('levers').replaceChildren(...Object.entries(levers).map(([name, lever]) => drawLever(name, lever)));
  const onDebts = Object.values(levers).filter(lever => lever.looks_at_debts);
  say('on-debts', new Intl.ListFormat('en-GB').format(onDebts.map(lever => `the ${lever.label.toLowerCase()}`)));
}

// The box holds the value. The slider's place 0 is off, and place n is the nth stop.
function drawLever(name, {label, short, rule, stops, is_share}) {
  const about = {'aria-describedby': `${name}-rule`};
  const box = element('input', {id: name, name, inputmode: 'decimal', placeholder: 'off', autocomplete: 'off', ...about});
  const slider = element('input', {type: 'range', min: 0, max: stops.length, value: 0, 'aria-label': label, ...about});
  const inPercent = element('b');
  const showValue = () => {
    const share = is_share && number(box.value);
    inPercent.textContent = share > 0 ? `${Number((100 * share).toPrecision(6))}%` : '';
    const distances = stops.map(stop => Math.abs(Math.log(stop / number(box.value))));
    slider.value = isOff(box.value) ? 0 : distances.indexOf(Math.min(...distances)) + 1;
    slider.setAttribute('aria-valuetext', isOff(box.value) ? 'off' : box.value);
  };
  box.oninput = showValue;
  slider.oninput = () => {
    box.value = stops[slider.value - 1] ?? '';
    showValue();
  };
  // Trials and boards use the short name, which needs explaining unless it is part of the long one.
  const alias = label.toLowerCase().includes(short.toLowerCase()) ? '' : ` (${short})`;
  return element('div', {class: 'lever'},
    element('div', {class: 'line'}, element('label', {for: name}, label + alias), inPercent), box,
    element('span', {id: `${name}-rule`, class: 'muted small'}, rule), slider);
}

export function fillLevers(form) {
  for (const box of boxes()) {
    box.value = form[box.name] ?? '';
    box.oninput();
  }
  $('net-risk').value = form.net_risk;
}

export const readLevers = () => Object.fromEntries(new FormData($('entry')));
export const areAllOff = () => boxes().every(box => isOff(box.value));
