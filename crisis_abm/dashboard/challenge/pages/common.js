// What both pages need. Text reaches a page only as text nodes, never as markup.

export const $ = id => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const [name, inSvg] = tag.split(':').reverse();
  const made = inSvg ? document.createElementNS('http://www.w3.org/2000/svg', name) : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === 'function') made[key] = value;
    else made.setAttribute(key, value);
  }
  made.append(...children);
  return made;
}

// A key outlives a reload, unless the browser forbids storage.
export function keptKey(name) {
  let key = '';
  try { key = localStorage.getItem(name) || ''; } catch { /* `set` says so */ }
  return {
    get: () => key,
    set(value) {
      key = value;
      try { localStorage.setItem(name, value); } catch { alert('This browser stores nothing, so do not reload the page.'); }
    },
  };
}

// With a body it is a POST. A refusal is thrown, with the server's reason and status.
export async function request(path, key, body, seconds = 15) {
  const options = {headers: {'x-challenge-key': key}, signal: AbortSignal.timeout?.(1000 * seconds)};
  if (body) Object.assign(options, {method: 'POST', body: JSON.stringify(body)});
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw Error('The server does not answer. Check the network, and keep this page open.');
  });
  if (response.ok) return response;
  const {fault} = await response.json().catch(() => ({fault: `The server refused the request (${response.status}).`}));
  throw Object.assign(Error(fault), {status: response.status});
}

export const ask = async (...details) => (await request(...details)).json();

export function say(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
  $(id).hidden = !text;
}

// Runs `refresh` for good, `pause()` ms apart. Its fault stands on the page until it succeeds again.
export async function keepFresh(refresh, pause) {
  for (let hasFailed = false; ; await new Promise(wake => setTimeout(wake, pause()))) {
    try {
      await refresh();
      if (hasFailed) say('fault', '');
      hasFailed = false;
    } catch (error) {
      say('fault', error.message);
      hasFailed = true;
    }
  }
}

// The server says how long is left, so that a phone whose clock is wrong counts down correctly.
let nextTick;
export function showTimer(seconds) {
  clearTimeout(nextTick);
  if (seconds === null) return say('timer', '');
  const whole = Math.ceil(seconds), began = performance.now();
  say('timer', `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, '0')} left`);
  $('timer').classList.toggle('short', whole <= 30);
  if (whole) nextTick = setTimeout(() => showTimer(Math.max(0, seconds - (performance.now() - began) / 1000)), 250);
}

export async function showTerms() {
  const terms = await ask('terms', '');
  for (const list of document.querySelectorAll('.rule')) list.replaceChildren(...terms.rule.map(line => element('li', {}, line)));
  for (const note of document.querySelectorAll('.method')) note.textContent = `${terms.method} A seed fixes the luck of one run.`;
  return terms;
}

export function heading(round) {
  if (!round) return 'Waiting for round 1';
  const scored = round.board.filter(row => row.is_team).length;
  const state = {
    open: round.is_overtime ? 'stays open: time ran out before any entry came' : 'is open',
    scoring: `is being scored: ${scored} of ${round.n_entries} so far`,
    failed: 'is only partly scored',
    done: 'is over',
  };
  return `Round ${round.number} ${state[round.state]}`;
}

export const law = round => (round ? `Bankruptcy law: ${round.law.name} debts. ${round.law.rule}` : '');

export const percent = (share, round = Math.round) => (share === null ? 'n/a' : `${round(100 * share)}%`);
// Lending is rounded down, so that a team that is out never reads as being on the floor.
export const lent = share => percent(share, value => Math.floor(value + 1e-9));
