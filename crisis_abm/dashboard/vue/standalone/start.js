// Starts the page outside Solara. A lesson answers from what is recorded in it, and in a
// notebook the page asks the widget that holds its frame.

const NEEDS_LIVE = 'needs the live dashboard (crisis-abm dashboard)';

function recordedServer({screens, answers, stops, ends, amount}) {
  const {unpack} = Vue.component('run-player').options.methods;
  let [screen] = screens;

  function open(query) {
    const asked = new URLSearchParams(query);
    const law = {true: 'net', false: 'gross'}[(asked.get('net_cascades') || '').toLowerCase()];
    screen = screens.find(other => other.law === law) || screens[0];
    const {seed, main, more, panels} = screen.form;
    const inForce = new Map([seed, ...main, ...more, ...panels.flat()].map(field => [field.name, field.in_force]));
    const isInForce = (name, text) => inForce.get(name) === (/^panel\d$/.test(name) ? text.replace(/[+ ]/g, '-') : text);
    const others = [...asked].filter(([name, text]) => !screen.place.includes(name) && !isInForce(name, text));
    return {...screen, link_faults: others.map(([name, text]) => `${name}=${text} ${NEEDS_LIVE}`)};
  }

  async function aboutBank(action, {run, step, stage, bank, amount: asked = amount}) {
    const packed = !stage && answers[`${action} ${run} ${step}`];
    const whileRunning = stops.filter(stop => stop < ends[run]);
    if (!packed) return {missing: `At this step, that ${NEEDS_LIVE}. This file has it at these steps:`, stops: whileRunning};
    if (asked !== amount) return {missing: `An amount other than ${amount} ${NEEDS_LIVE}.`, stops: []};
    return JSON.parse((await unpack(packed)).at(bank ?? -1));
  }

  return async (action, details) => {
    if (action === 'open') return open(details.query);
    if (action === 'view') return screen;
    if (action === 'set' && details.name === 'net_cascades') return open(`net_cascades=${details.text}`);
    if (action === 'piece') return {frames: answers[`piece ${details.run} ${details.number}`]};
    if (action === 'what_if' || action === 'desk') return aboutBank(action, details);
    if (action !== 'stages') return {fault: `That ${NEEDS_LIVE}.`};
    const frames = answers[`stages ${details.run} ${details.step}`];
    return frames ? {frames} : {fault: `Stage ${NEEDS_LIVE} here. This file has it from steps ${stops.join(', ')}.`};
  };
}

function notebookServer() {
  return (action, details, buffers) => new Promise(resolve => {
    const {port1, port2} = new MessageChannel();
    port1.onmessage = ({data}) => resolve(data);
    parent.postMessage({action, details, buffers}, '*', [port2]);
  });
}

function startingProps() {
  if (!CONTENTS.answers) return {home: 'notebook', ask: notebookServer(), query: CONTENTS.query};
  const query = location.search || CONTENTS.query;
  return {home: 'file', ask: recordedServer(CONTENTS), query, opening: {step: CONTENTS.step, amount: CONTENTS.amount}};
}

const props = startingProps();
new Vue({el: '#page', render: draw => draw('dash-page', {props})});
