// Starts the page outside Solara. A lesson answers from what is recorded in it, and in a
// notebook the page asks the widget that holds its frame.

const NEEDS_LIVE = 'needs the live dashboard (crisis-abm dashboard)';

function recordedServer({screens, answers, texts, stops, ends, amount, lesson}) {
  const {unpack} = Vue.component('run-player').options.methods;
  const answerTo = question => texts[answers[question]];
  const ruleOf = ({form}) => form.aftermath[0].in_force;
  const stopsOf = run => stops.filter(stop => answerTo(`desk ${run} ${stop}`));
  let [screen] = screens;

  function open(query) {
    const asked = new URLSearchParams(query);
    const law = {true: 'net', false: 'gross'}[(asked.get('net_cascades') || '').toLowerCase()] || screens[0].law;
    const underRule = screens.filter(other => ruleOf(other) === (asked.get('resolution') || ruleOf(screens[0])));
    const fitting = underRule.length ? underRule : screens;
    screen = fitting.find(other => other.law === law) || fitting[0];
    const {seed, main, aftermath, more, panels} = screen.form;
    const inForce = new Map([seed, ...main, ...aftermath, ...more, ...panels.flat()].map(field => [field.name, field.in_force]));
    const isInForce = (name, text) => inForce.get(name) === (/^panel\d$/.test(name) ? text.replace(/[+ ]/g, '-') : text);
    const others = [...asked].filter(([name, text]) => !screen.place.includes(name) && !isInForce(name, text));
    return {...screen, link_faults: others.map(([name, text]) => `${name}=${text} ${NEEDS_LIVE}`)};
  }

  function change({name, text}) {
    return open(new URLSearchParams({net_cascades: screen.law === 'net', resolution: ruleOf(screen), [name]: text}));
  }

  async function aboutBank(action, {run, step, stage, bank, amount: asked = amount}) {
    const packed = !stage && answerTo(`${action} ${run} ${step}`);
    const whileRunning = stopsOf(run).filter(stop => stop < ends[run]);
    if (!packed) return {missing: `At this step, that ${NEEDS_LIVE}. This file has it at these steps:`, stops: whileRunning};
    if (asked !== amount) return {missing: `An amount other than ${amount} ${NEEDS_LIVE}.`, stops: []};
    return JSON.parse((await unpack(packed)).at(bank ?? -1));
  }

  return async (action, details) => {
    if (action === 'open') return open(details.query);
    if (action === 'lesson') return JSON.parse((await unpack(lesson))[0]);
    if (action === 'view') return screen;
    if (action === 'set' && ['net_cascades', 'resolution'].includes(details.name)) return change(details);
    if (action === 'piece') return {frames: answerTo(`piece ${details.run} ${details.number}`)};
    if (action === 'what_if' || action === 'desk') return aboutBank(action, details);
    if (action !== 'stages') return {fault: `That ${NEEDS_LIVE}.`};
    const frames = answerTo(`stages ${details.run} ${details.step}`);
    return frames ? {frames} : {fault: `Stage ${NEEDS_LIVE} here. This file has it from steps ${stopsOf(details.run).join(', ')}.`};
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
