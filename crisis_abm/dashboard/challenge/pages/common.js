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
export async function request(path, key, body) {
  const options = {headers: {'x-challenge-key': key}, signal: AbortSignal.timeout?.(15000)};
  if (body) Object.assign(options, {method: 'POST', body: JSON.stringify(body)});
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw Error('The server does not answer. Check the network.');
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

// Runs `refresh` for good. Its fault stands on the page until it succeeds again.
export async function keepFresh(refresh, milliseconds) {
  for (let hasFailed = false; ; await new Promise(wake => setTimeout(wake, milliseconds))) {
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

export async function showTerms() {
  const terms = await ask('terms', '');
  for (const list of document.querySelectorAll('.rule')) list.replaceChildren(...terms.rule.map(line => element('li', {}, line)));
  for (const note of document.querySelectorAll('.method')) note.textContent = terms.method;
  return terms;
}

export function heading(round) {
  if (!round) return 'Waiting for round 1';
  const scored = round.board.filter(row => row.is_team).length;
  const state = {
    open: 'is open',
    scoring: `is being scored: ${scored} of ${round.n_entries} so far`,
    failed: 'is only partly scored',
    done: 'is over',
  };
  return `Round ${round.number} ${state[round.state]}`;
}

export const law = round => (round ? `Bankruptcy law: ${round.law.name} debts. ${round.law.rule}` : '');
