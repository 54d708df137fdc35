<template>
  <div><slot :player="player"></slot></div>
</template>

<script>
// Fetches each economy's frames ahead of the step shown, and moves through them.
// A tape keeps its frames as lines of JSON, which take far less room than parsed ones.
const SERIES = ['loss', 'volume', 'equity', 'firm_rate', 'unemployment', 'public_money', 'paid_by_banks', 'paid_by_depositors'];
const SECONDS_AHEAD = 3; // fetched at once. The rest of the run comes when the server has time.
const STEPS_AHEAD = 10;
const [QUICK_ANSWER, LONGEST_REST] = [25, 5000]; // milliseconds
const STEPS_PER_SECOND_TO_CRISIS = 300;
const LONGEST_TICK = 0.25; // seconds; after a sleep, the play goes on from where it was

function colourAt(debtrank, ramp) {
  const along = Math.min(1, debtrank) * (ramp.length - 1), below = Math.min(ramp.length - 2, Math.floor(along));
  return ramp[below].map((channel, i) => Math.round(channel + (along - below) * (ramp[below + 1][i] - channel)));
}

function bytesOf(base64) {
  const letters = atob(base64), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i); // Uint8Array.from would cost a frame
  return bytes;
}

// As `_as_bytes` in frames.py writes it.
function readMatrix(base64, size) {
  const bytes = bytesOf(base64), count = size ** 2;
  const cells = bytes.length === 2 * count ? new Uint16Array(count).map((_, i) => bytes[i] + 256 * bytes[count + i]) : new Float64Array(bytes.buffer);
  return Array.from({length: size}, (_, row) => cells.subarray(row * size, (row + 1) * size));
}

// Adds the network, with its links from the smallest up.
function readFrame(line, ramp) {
  const frame = JSON.parse(line), scale = 10 ** frame.decimals, links = [];
  frame.owed = readMatrix(frame.owed, frame.capital.length);
  frame.owed.forEach((row, borrower) => row.forEach((amount, lender) => amount && links.push({borrower, lender, amount: amount / scale})));
  const banks = frame.debtrank.map((debtrank, bank) => (
    {debtrank, capital: frame.capital[bank] / scale, rgb: colourAt(debtrank, ramp), closedUntil: frame.closed?.[bank]}
  ));
  frame.network = Object.freeze({unit: frame.unit, banks, links: links.sort((a, b) => a.amount - b.amount)});
  return Object.freeze(frame);
}

module.exports = {
  props: ['screen', 'place', 'ask', 'isOpen'],
  data: () => ({
    motion: null, // or 'play', or 'crisis' while running to the next one
    speed: 10, // steps a second
    tapes: [],
    stages: null, // the frames within one step
    hasFailed: false,
  }),
  created() {
    this.openingStep = this.place.step;
    this.$watch('runs', this.changeTapes, {immediate: true});
    this.$watch('isLoading', isLoading => this.$emit('loading', isLoading), {immediate: true});
    this.$watch('stagesWanted', this.fetchStages, {immediate: true});
  },
  beforeDestroy() {
    this.tapes = [];
    this.pause();
    clearTimeout(this.rest);
  },
  computed: {
    player() {
      return this;
    },
    runs() {
      return this.screen.economies.map(economy => economy.run).join();
    },
    ramp() {
      return this.screen.debtrank_colours.map(colour => colour.match(/\w\w/g).map(hex => parseInt(hex, 16)));
    },
    isComplete() {
      return this.tapes.every(tape => tape.isComplete);
    },
    // The last step that all panels can show so far.
    known() {
      const unfinished = this.tapes.filter(tape => !tape.isComplete);
      return this.isComplete ? Math.max(...this.tapes.map(tape => tape.last)) : Math.min(...unfinished.map(tape => tape.last));
    },
    end() {
      return this.isComplete ? this.known : this.screen.max_steps;
    },
    step() {
      return Math.max(0, Math.min(this.place.step, this.known));
    },
    stage() {
      return this.stages && this.stages.of === this.stagesWanted ? this.place.stage : 0;
    },
    stagesWanted() {
      return this.place.stage && this.step === this.place.step ? `${this.runs} ${this.step}` : null;
    },
    isLoading() {
      const isBehind = !this.isComplete && this.known < this.place.step;
      return !this.hasFailed && (isBehind || Boolean(this.stagesWanted && !this.stage));
    },
    isOver() {
      return this.isComplete && this.step === this.end && this.stage % this.screen.stages.length === 0;
    },
    // After a change of settings, the old picture stays until there is a new one.
    frames() {
      if (this.known < 0) return this.lastFrames;
      return this.lastFrames = Object.freeze(this.tapes.map((tape, panel) => {
        const within = this.stage ? this.stages.lines[panel] : [];
        const line = within[Math.min(this.stage, within.length) - 1] || tape.fixed.lines[Math.min(this.step, tape.last)];
        if (line !== tape.fixed.shown.line) tape.fixed.shown = {line, frame: readFrame(line, this.ramp)};
        return tape.fixed.shown.frame;
      }));
    },
    nextCrisis() {
      const watched = this.tapes.filter((_, panel) => this.place.focus === null || panel === this.place.focus);
      const steps = watched.flatMap(tape => tape.crises.map(crisis => crisis.step)).filter(step => step > this.step);
      return steps.length ? Math.min(...steps) : watched.every(tape => tape.isComplete) ? null : Infinity;
    },
  },
  watch: {
    'place.step': 'feed',
    'screen.form.seed.in_force': 'reset',
    isOpen: 'pause',
  },
  methods: {
    async unpack(packed) {
      const text = await new Response(new Response(bytesOf(packed)).body.pipeThrough(new DecompressionStream('deflate'))).text();
      return text ? text.split('\n') : [];
    },
    changeTapes() {
      this.pause();
      this.hasFailed = false;
      this.tapes = this.screen.economies.map(({run}) => this.tapes.find(tape => tape.run === run) || {
        run, last: -1, isComplete: false, crises: [],
        // Sealed, so that Vue leaves it alone.
        fixed: Object.seal({pieces: 0, lines: [], shown: {}, series: Object.fromEntries(SERIES.map(name => [name, []]))}),
      });
      this.feed();
    },
    feed() {
      clearTimeout(this.rest);
      const [tape] = this.tapes.filter(tape => !tape.isComplete).sort((a, b) => a.last - b.last);
      if (!tape || this.isFetching || this.hasFailed) return;
      const needed = this.place.step + STEPS_AHEAD + SECONDS_AHEAD * (this.pace() || this.speed);
      const wait = tape.last < needed ? 0 : this.restUntil - performance.now();
      if (wait > 0) this.rest = setTimeout(this.feed, wait);
      else this.fetchPiece(tape);
    },
    async fetchPiece(tape) {
      const {fixed} = tape, started = performance.now();
      this.isFetching = true;
      const answer = await this.ask('piece', {run: tape.run, number: fixed.pieces, lead: tape.last - this.place.step});
      for (const line of answer.fault ? [] : await this.unpack(answer.frames)) {
        const frame = JSON.parse(line);
        tape.last = fixed.lines.push(line) - 1;
        for (const name of SERIES) fixed.series[name].push(frame[name]);
        if (frame.cascade) tape.crises.push(Object.freeze({step: tape.last, size: frame.cascade.size}));
        tape.isComplete = frame.is_last;
      }
      if (!answer.fault) fixed.pieces++;
      else if (this.tapes.includes(tape)) this.fail(answer.fault);
      // A slow answer means a busy server, which gets a much longer rest.
      const took = performance.now() - started;
      this.restUntil = performance.now() + Math.min(LONGEST_REST, took ** 2 / QUICK_ANSWER);
      this.isFetching = false;
      this.feed();
    },
    async fetchStages(wanted) {
      const lines = [], {step} = this;
      for (const {run} of wanted ? this.tapes : []) {
        const answer = await this.ask('stages', {run, step});
        if (wanted !== this.stagesWanted) return;
        if (answer.fault) {
          this.$emit('fault', answer.fault);
          return this.goTo(step - 1);
        }
        lines.push(await this.unpack(answer.frames));
      }
      if (wanted === this.stagesWanted) this.stages = wanted && Object.freeze({of: wanted, lines});
    },
    fail(fault) {
      this.hasFailed = true;
      this.pause();
      this.$emit('fault', fault);
    },
    pace() {
      return {play: this.speed, crisis: STEPS_PER_SECOND_TO_CRISIS}[this.motion] || 0;
    },
    move(motion) {
      this.goTo(this.step);
      this.place.what_if = false;
      this.motion = motion;
      let position = this.step + 0.5, before = null;
      const tick = now => {
        const last = motion === 'crisis' ? this.nextCrisis ?? this.step : this.end;
        const seconds = Math.min(LONGEST_TICK, (now - (before ?? now)) / 1000);
        [position, before] = [Math.min(position + seconds * this.pace(), last, Math.max(0, this.known) + 0.99), now];
        this.place.step = Math.floor(position);
        if (position >= last) this.pause();
        else this.afterPainting(tick);
      };
      this.afterPainting(tick);
      this.feed();
    },
    // A step is prepared between two frames. Within one, a Pause that came meanwhile would wait for both.
    afterPainting(tick) {
      this.animation = requestAnimationFrame(now => (this.nextTick = setTimeout(tick, 0, now)));
    },
    pause() {
      cancelAnimationFrame(this.animation);
      clearTimeout(this.nextTick);
      this.motion = null;
    },
    goTo(step, stage = 0) {
      this.pause();
      Object.assign(this.place, {step, stage});
    },
    // Counts from the step asked for, which the one shown may not have reached yet.
    from() {
      return Math.min(this.place.step, this.end);
    },
    nextStep() {
      const isWithin = this.place.stage % this.screen.stages.length;
      this.goTo(this.from() + (isWithin ? 0 : 1));
    },
    nextStage() {
      const done = this.place.stage % this.screen.stages.length;
      this.goTo(this.from() + (done ? 0 : 1), done + 1);
    },
    reset() {
      this.place.what_if = this.hasFailed = false;
      this.goTo(this.openingStep);
      this.feed();
    },
  },
};
</script>
