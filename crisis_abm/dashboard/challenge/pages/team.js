// A team's page. The server keeps the entry and the trials, and this browser only the team's key.

import {boardPlot, drawOverall, leaderboard, verdict} from './board.js';
import {$, ask, element, heading, keepFresh, keptKey, law, say, showTerms, showTimer} from './common.js';
import {areAllOff, drawLevers, fillLevers, readLevers} from './levers.js';
import {drawTrials} from './trials.js';

const code = location.pathname.split('/').pop().toUpperCase();
const key = keptKey(`crisis-abm team in ${code}`);
const joinedAs = keptKey(`crisis-abm name in ${code}`);
let terms, room, filledFor, drawn, stateDrawn;
let tab = null;  // the round whose board is shown, or null for the one just closed
let isEdited = false;
let asked = 0;

async function refresh() {
  const turn = ++asked;
  if (!terms) {
    terms = await showTerms();
    $('name').placeholder = `Up to ${terms.longest_name} characters`;
    drawLevers(terms.levers);
  }
  const {seconds_left, ...latest} = await ask(`rooms/${code}`, key.get()).catch(error => {
    if (error.status === 404) [$('room').hidden, drawn] = [true, null];
    throw error;
  });
  if (turn !== asked) return;
  showTimer(seconds_left);
  if (JSON.stringify(latest) === drawn) return;
  [room, drawn] = [latest, JSON.stringify(latest)];
  draw();
}

function draw() {
  const {you, rounds} = room;
  const last = rounds.at(-1);
  const state = JSON.stringify([last?.number, last?.state === 'open']);
  if (state !== stateDrawn) {
    [stateDrawn, tab] = [state, null];
    // The news is at the top: the form while a round is open, and then its results.
    const first = last?.state === 'open' ? ['how', 'entry'] : ['verdicts', 'results', 'overall'];
    $('standing').after(...first.map($));
    scrollTo(0, 0);
  }
  $('room').hidden = false;
  $('join').hidden = Boolean(you);
  $('standing').hidden = !you;
  $('entry').hidden = !you || last?.state !== 'open';
  say('code', room.code);
  say('team', you?.name ?? '');
  say('heading', heading(last));
  say('law', law(last));
  if (!you && joinedAs.get()) say('join-fault', 'The teacher removed your team. You can join again.');
  if (joinedAs.get() !== (you?.name ?? '')) joinedAs.set(you?.name ?? '');
  if (you) drawEntry(you, last);
  if (!$('entry').hidden) drawTrials(you.trials, terms, useTrial);
  drawResults(rounds.filter(round => round.state !== 'open'), you);
  drawOverall($('overall'), room.overall, terms.overall, you?.name);
}

function drawEntry(you, round) {
  // Only when the round or the team changes, so that what is being typed stays.
  const occasion = JSON.stringify([you.name, round?.number]);
  if (filledFor !== occasion) {
    fillLevers(you.form);
    [filledFor, isEdited] = [occasion, false];
    clearFault('entry');
  }
  const standing = you.policy ? `Your entry: ${you.policy}.` : 'You have no entry yet.';
  say('receipt', `${standing} ${isEdited ? 'Your changes are not sent.' : you.policy ? 'It stands unless you send another.' : ''}`);
  $('receipt').classList.toggle('sent', Boolean(you.policy) && !isEdited);

  const missed = you.was_late ? `Your last entry came after round ${round.number} closed, and was not taken.`
    : isEdited && round?.state !== 'open' ? 'The round closed before your last changes were sent.' : '';
  say('late', missed && you.policy ? `${missed} Your earlier entry counts: ${you.policy}.` : missed);
}

function drawResults(closed, you) {
  $('verdicts').replaceChildren(...(you ? closed : []).map(round => {
    const own = round.board.find(row => row.name === you.name);
    const isFinal = round.state === 'done';
    const place = own ? verdict(own, terms.floor) + (isFinal ? '' : ' (so far)')
      : you.policy && !isFinal ? 'Your entry is being scored' : 'Not on the board';
    return element('section', {class: 'card stack'},
      element('p', {class: 'muted small'}, `Round ${round.number}`),
      element('h2', {class: 'verdict'}, place),
      element('p', {}, you.reasons[round.number - 1]));
  }).reverse());
  $('verdicts').hidden = !$('verdicts').children.length;

  // While a round is open, an earlier board waits behind its button.
  const shown = closed.find(round => round.number === (tab ?? room.rounds.length));
  $('results').hidden = !closed.length;
  $('tabs').replaceChildren(...closed.map(round => element('button', {
    'aria-pressed': round === shown, onclick() { tab = round === shown ? 0 : round.number; draw(); },
  }, `Board of round ${round.number}`)));
  $('plot').hidden = $('board').hidden = !shown?.board.length;
  if (!shown) return;
  $('board').replaceChildren(leaderboard(shown.board, terms.floor, {you: you?.name}));
  boardPlot($('plot'), shown.board, terms.floor, you?.name);
}

function clearFault(form) {
  say(`${form}-fault`, '');
  $('send-nothing').hidden = true;
}

// For a button or a form: do it, and show what came of it. A refusal stands in the form.
const acting = (form, action) => async event => {
  event.preventDefault();
  const buttons = [...$(form).querySelectorAll('button')];
  for (const button of buttons) button.disabled = true;
  clearFault(form);
  try {
    await action();
  } catch (error) {
    say(`${form}-fault`, error.message);
  }
  for (const button of buttons) button.disabled = false;
  drawn = null;
  await refresh().catch(() => { /* `keepFresh` says so */ });
};

async function send() {
  await ask(`rooms/${code}/enter`, key.get(), readLevers());
  isEdited = false;
}

function noteEdit() {
  isEdited = true;
  clearFault('entry');
  drawEntry(room.you, room.rounds.at(-1));
}

function useTrial(form) {
  fillLevers(form);
  noteEdit();
}

$('join').onsubmit = acting('join', () => {
  // The key is made here and kept first, so that the team is not locked out if the answer is lost.
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  if (!key.get()) key.set(Array.from(bytes, byte => byte.toString(16).padStart(2, '0')).join(''));
  return ask(`rooms/${code}/join`, '', {name: $('name').value, key: key.get()});
});
$('entry').onsubmit = acting('entry', () => {
  if (!areAllOff()) return send();
  $('send-nothing').hidden = false;
  throw Error('Nothing was sent, as every policy is off. Move a slider first.');
});
$('send-nothing').onclick = acting('entry', send);
$('try').onclick = acting('entry', async () => {
  await ask(`rooms/${code}/try`, key.get(), readLevers());
  await refresh();
  $('practice').scrollIntoView();
});
$('entry').oninput = noteEdit;
addEventListener('resize', () => drawn && draw());
const isWaiting = () => room?.you?.trials.some(trial => !trial.result && !trial.failure);
keepFresh(refresh, () => (isWaiting() ? 700 : 2000));
