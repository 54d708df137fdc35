// The projector's page. The room's code follows the # in its address; the key is never shown.

import {boardPlot, drawOverall, leaderboard} from './board.js';
import {$, ask, element, heading, keepFresh, keptKey, law, request, say, showTerms, showTimer} from './common.js';
import {showDebrief} from './debrief.js';

const MINUTES = [1, 2, 3, 5, 8, 10, 15];
const key = keptKey('crisis-abm teacher');
const code = () => encodeURIComponent(location.hash.slice(1));
let terms, room, invitedTo, drawn;
let tab = null;  // a round's number, 0 for the lobby, or null to follow the game
let asked = 0;

function showOnly(id) {
  for (const screen of document.querySelectorAll('[data-screen]')) screen.hidden = screen.id !== id;
  $('orders').hidden = id !== 'room';
}

async function refresh() {
  const turn = ++asked;
  terms ??= await showTerms();
  if (!key.get()) {
    say('unsaved', '');
    return showOnly('door');
  }
  const {codes, rooms, file, warning} = await ask('rooms', key.get()).catch(error => {
    if (error.status === 403) key.set('');  // a newer key has been used
    invitedTo = null;  // the server may come back on another address
    throw error;
  });
  const {seconds_left = null, ...latest} = codes.includes(code()) ? await ask(`rooms/${code()}`, '') : {};
  if (latest.code && invitedTo !== latest.code) await invite(latest.code);
  if (turn !== asked) return;  // a later answer is on its way
  room = latest.code ? latest : null;
  const seen = JSON.stringify(room ?? [rooms, file]);
  showOnly(room ? 'room' : 'rooms');
  say('unsaved', warning);
  showTimer(seconds_left);
  if (seen !== drawn) room ? drawRoom() : drawRooms(rooms, file);
  drawn = seen;
}

// For a button or a form: do it, then show what came of it.
const acting = action => async event => {
  event.preventDefault();
  say('fault', '');
  try {
    await action();
    await refresh();
  } catch (error) {
    say('fault', error.message);
  }
};

async function order(name, body = {}, to = code()) {
  await ask(`rooms/${to}/${name}`, key.get(), body);
  if (name !== 'remove') tab = null;
}

async function invite(to) {
  const invitations = await ask(`rooms/${to}/invite`, key.get(), {page: location.origin + location.pathname});
  $('addresses').replaceChildren(...invitations.map(({url}) => element('option', {}, `Network address: ${new URL(url).hostname}`)));
  $('addresses').hidden = invitations.length < 2;
  $('addresses').onchange = () => {
    const {url, qr_code, warning} = invitations[$('addresses').selectedIndex];
    $('qr-code').src = qr_code;
    say('address', url);
    say('unreachable', warning);
  };
  $('addresses').onchange();
  [invitedTo, tab] = [to, null];
}

function drawRooms(rooms, file) {
  say('kept', file ? `A room outlasts the server, and is dropped ${terms.kept_days} days after its last change. Rooms are kept in ${file}` : '');
  const day = seconds => new Date(1000 * seconds).toLocaleDateString('en-GB', {dateStyle: 'medium'});
  $('room-list').replaceChildren(...rooms.map(({code: name, n_teams, changed}) => element('div', {class: 'line'},
    element('a', {href: `#${name}`}, `Room ${name}`),
    element('span', {class: 'muted small'}, `${n_teams} team${n_teams === 1 ? '' : 's'}, ${day(changed)}`),
    element('button', {
      class: 'push', 'aria-label': `Delete room ${name}`,
      onclick: acting(() => confirm(`Delete room ${name}, with its teams and results?`) && order('delete', {}, name)),
    }, 'Delete'))));
}

function drawRoom() {
  const last = room.rounds.at(-1);
  const closed = room.rounds.filter(round => round.state !== 'open');
  const shown = closed.find(round => round.number === (tab ?? last.number));
  drawOrders(last);
  say('heading', heading(shown ?? last));
  say('law', law(shown ?? last));
  if (last?.failure) say('fault', last.failure);
  const tabButton = (number, label) => element('button', {
    'aria-pressed': number === (shown?.number ?? 0), onclick() { tab = number; drawRoom(); },
  }, label);
  $('tabs').replaceChildren(tabButton(0, 'Teams'), ...closed.map(({number}) => tabButton(number, `Round ${number}`)));
  $('tabs').hidden = !closed.length;
  $('lobby').hidden = Boolean(shown);
  $('results').hidden = !shown;
  drawOverall($('overall'), room.overall, terms.overall);
  if (!shown) return drawTeams(last?.state === 'open');
  const pick = shown.state === 'done' && (name => showDebrief(`rooms/${code()}/debrief`, key.get(), shown, name, terms.floor));
  $('hint').hidden = !pick;
  $('board').replaceChildren(leaderboard(shown.board, terms.floor, {pick}));
  boardPlot($('plot'), shown.board, terms.floor);
}

function drawOrders(last) {
  const canStart = !last || (last.state === 'done' && last.number < terms.n_rounds);
  say('start', canStart ? `Start round ${room.rounds.length + 1}` : '');
  say('close', {open: `Close round ${last?.number}`, failed: 'Score the rest'}[last?.state] ?? '');
  say('clear', last ? `Clear round ${last.number}` : '');
  $('minutes').hidden = last?.state !== 'open';
  $('download').hidden = !room.rounds.some(round => round.state === 'done');
}

function drawTeams(isOpen) {
  const sent = room.teams.filter(team => team.has_sent).length;
  say('count', isOpen ? `Entries: ${sent} of ${room.teams.length}` : `Teams: ${room.teams.length}`);
  $('teams').replaceChildren(...room.teams.map(({name, has_sent}) => element('li', {class: isOpen && has_sent ? 'sent' : ''},
    element('bdi', {}, name),
    element('button', {
      'aria-label': `Remove ${name}`, title: 'Remove this team',
      onclick: acting(() => confirm(`Remove ${name}, with its entries?`) && order('remove', {name})),
    }, '×'))));
}

$('visit').onsubmit = event => {
  event.preventDefault();
  location.href = $('code').value.toUpperCase();
};
$('sign-in').onsubmit = acting(async () => {
  const typed = $('key').value.trim();
  $('key').value = '';
  await ask('rooms', typed);
  key.set(typed);
});
$('sign-out').onclick = acting(() => key.set(''));
$('open').onclick = acting(async () => { location.hash = (await ask('rooms', key.get(), {})).code; });
$('leave').onclick = () => { location.hash = ''; };
$('start').onclick = acting(() => order('start'));
$('minutes').append(
  element('option', {value: '', hidden: ''}, 'Timer'),
  ...MINUTES.map(value => element('option', {value}, `Close in ${value} min`)),
  element('option', {value: 0}, 'No timer'));
$('minutes').onchange = acting(() => {
  const minutes = $('minutes').value;
  $('minutes').value = '';
  return order('timer', {minutes});
});
$('close').onclick = acting(() => {
  const silent = room.rounds.at(-1).state === 'open' ? room.teams.filter(team => !team.has_sent).length : 0;
  return (!silent || confirm(`${silent} of ${room.teams.length} teams sent nothing in this round. Close it?`)) && order('close');
});
$('clear').onclick = acting(() => confirm(`Clear round ${room.rounds.length}, with its entries and results?`) && order('clear'));
$('download').onclick = acting(async () => {
  const href = URL.createObjectURL(await (await request(`rooms/${code()}/results.csv`, key.get())).blob());
  element('a', {href, download: `challenge-${code()}.csv`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
});
addEventListener('hashchange', acting(() => {}));
new ResizeObserver(() => room && drawRoom()).observe($('plot'));  // a notice takes room from it too
keepFresh(refresh, () => 1000);
