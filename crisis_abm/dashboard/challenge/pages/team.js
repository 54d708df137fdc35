// A team's page. The server keeps the entry, and this browser only the team's key.

import {leaderboard, plot, verdict} from './board.js';
import {$, ask, element, heading, keepFresh, keptKey, law, say, showTerms} from './common.js';

const code = location.pathname.split('/').pop().toUpperCase();
const key = keptKey(`crisis-abm team in ${code}`);
let terms, room, filledFor, drawn;
let isEdited = false;
let asked = 0;

async function refresh() {
  const turn = ++asked;
  if (!terms) drawLevers(terms = await showTerms());
  const latest = await ask(`rooms/${code}`, key.get()).catch(error => {
    if (error.status === 404) [$('room').hidden, drawn] = [true, null];
    throw error;
  });
  if (turn !== asked || JSON.stringify(latest) === drawn) return;
  [room, drawn] = [latest, JSON.stringify(latest)];
  draw();
}

function drawLevers({levers, longest_name}) {
  $('name').placeholder = `Up to ${longest_name} characters`;
  $('levers').replaceChildren(...Object.entries(levers).map(([name, lever]) => element('label', {class: 'lever'},
    element('b', {}, lever.label),
    element('input', {name, inputmode: 'decimal', placeholder: 'off', autocomplete: 'off'}),
    element('span', {class: 'muted small'}, `${lever.rule} From 0 to ${lever.highest}; try ${lever.useful.join(' to ')}.`))));
  const onDebts = Object.values(levers).filter(lever => lever.looks_at_debts);
  say('on-debts', new Intl.ListFormat('en-GB').format(onDebts.map(lever => `the ${lever.label.toLowerCase()}`)));
}

function draw() {
  const {you, rounds} = room;
  const last = rounds.at(-1);
  $('room').hidden = false;
  $('join').hidden = Boolean(you);
  $('standing').hidden = !you;
  $('entry').hidden = !you || last?.state !== 'open';
  say('code', room.code);
  say('team', you?.name ?? '');
  say('heading', heading(last));
  say('law', law(last));
  if (!you && key.get()) {
    key.set('');
    say('join-fault', 'The teacher removed your team. You can join again.');
  }
  if (you) drawEntry(you, last);
  drawResults(last?.board ?? [], you?.name, last?.state === 'done');
}

function drawEntry(you, round) {
  // Only when the round or the team changes, so that what is being typed stays.
  const occasion = JSON.stringify([you.name, round?.number]);
  if (filledFor !== occasion) {
    for (const field of $('entry').querySelectorAll('[name]')) field.value = you.form[field.name] ?? '';
    [filledFor, isEdited] = [occasion, false];
    say('entry-fault', '');
  }
  const standing = you.policy ? `Your entry: ${you.policy}.` : 'You have no entry yet.';
  say('receipt', `${standing} ${isEdited ? 'Your changes are not sent.' : you.policy ? 'It stands unless you send another.' : ''}`);
  $('receipt').className = you.policy && !isEdited ? 'sent' : '';
}

function drawResults(board, name, isFinal) {
  $('results').hidden = !board.length;
  if (!board.length) return;
  const own = board.find(row => row.name === name);
  say('verdict', own ? verdict(own, terms.floor) + (isFinal ? '' : ' (so far)') : '');
  $('board').replaceChildren(leaderboard(board, terms.floor, name));
  plot($('plot'), board, terms.floor, name);
}

function onSubmit(form, action) {
  $(form).onsubmit = async event => {
    event.preventDefault();
    const button = $(form).querySelector('button');
    button.disabled = true;
    say(`${form}-fault`, '');
    try {
      await action();
      drawn = null;
      await refresh();
    } catch (error) {
      say($(form).hidden ? 'fault' : `${form}-fault`, error.message);
    }
    button.disabled = false;
  };
}

onSubmit('join', async () => key.set((await ask(`rooms/${code}/join`, '', {name: $('name').value})).key));
onSubmit('entry', async () => {
  await ask(`rooms/${code}/enter`, key.get(), Object.fromEntries(new FormData($('entry'))));
  isEdited = false;
});
$('entry').oninput = () => {
  isEdited = true;
  drawEntry(room.you, room.rounds.at(-1));
};
addEventListener('resize', () => drawn && draw());
keepFresh(refresh, 2000);
