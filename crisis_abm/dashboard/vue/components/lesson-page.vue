<template>
  <div class="lesson">
    <header class="line">
      <h1>{{ lesson ? lesson.title : 'Lesson' }}</h1>
      <nav v-if="lesson" class="wide" aria-label="Questions">
        <button v-for="(other, at) in steps" :class="outcome(other)" :aria-current="at + 1 === number && 'step'" :title="other.title"
          :aria-label="`${at + 1}. ${other.title}`" @click="place.lesson = at + 1">{{ at + 1 }}</button>
      </nav>
      <button class="control quiet push" @click="place.lesson = 0">Leave <span class="wide">the lesson</span></button>
      <i class="progress" :style="{width: 100 * number / (steps.length + 1) + '%'}"></i>
    </header>
    <main ref="main" tabindex="0" @scroll.passive="measure">
      <p v-if="fault" class="notice" role="alert">{{ fault }}</p>
      <lesson-step v-else-if="step" :key="number" :step="step" :count="`Question ${number} of ${steps.length}`"
        :guess="guessOf(step)" @guess="keep({...guesses, [step.title]: $event})"></lesson-step>
      <article v-else-if="lesson" class="end stack">
        <h2 tabindex="-1">What you have seen</h2>
        <ul class="stack"><li v-for="point in lesson.summary"><lesson-text :text="point"></lesson-text></li></ul>
        <p class="muted small">{{ lesson.source }}</p>
        <div v-if="home === 'server'" class="line"><a class="control" href="challenge/">Join your class's challenge</a></div>
        <h3>You got {{ count('right') }} of {{ steps.length }} right</h3>
        <ol>
          <li v-for="(other, at) in steps">
            <button :class="outcome(other)" @click="place.lesson = at + 1">
              <span>{{ at + 1 }}. {{ other.title }}</span><span class="push">{{ words[outcome(other)] }}</span>
            </button>
          </li>
        </ol>
        <div class="line"><button class="control" @click="keep({}); place.lesson = 1">Clear my answers and start again</button></div>
      </article>
    </main>
    <footer v-if="lesson" class="line">
      <button v-if="number > 1" class="control" @click="place.lesson = number - 1">Back</button>
      <button v-else-if="furthest > 1" class="control" @click="place.lesson = furthest + 1">Go on where I was</button>
      <span v-else class="muted">About 20 minutes. Wrong guesses are welcome.</span>
      <button v-if="step && hasMore" key="on" class="control push" @click="readOn">Read on ↓</button>
      <button v-else-if="!step" class="control strong push" @click="place.lesson = 0">Explore the dashboard</button>
      <button v-else key="on" class="control push" :class="guessOf(step) ? 'strong' : 'quiet'"
        @click="place.lesson = number + 1">{{ guessOf(step) ? 'Next' : 'Skip' }}</button>
    </footer>
  </div>
</template>

<script>
// The link holds the place, and the browser the guesses. One number past the steps is the last page.
const STORE = 'crisis-abm lesson';
const MARGIN = 24; // pixels at the bottom that hold nothing to read
let latest = {}; // for a browser that stores nothing

function stored() {
  try {
    return {...JSON.parse(localStorage.getItem(STORE))};
  } catch {
    return latest;
  }
}

module.exports = {
  props: ['place', 'ask', 'home'],
  data: () => ({lesson: null, fault: '', hasMore: false, guesses: stored(), words: {right: '✓ right', wrong: '✗ missed', open: 'skipped'}}),
  async created() {
    this.$emit('open');
    const answer = await this.ask('lesson', {});
    if (answer.fault) this.fault = answer.fault;
    else this.lesson = Object.freeze(answer);
  },
  mounted() {
    addEventListener('resize', this.measure);
  },
  beforeDestroy() {
    removeEventListener('resize', this.measure);
  },
  updated() {
    this.measure();
  },
  computed: {
    steps() {
      return this.lesson ? this.lesson.steps : [];
    },
    number() {
      return Math.min(this.place.lesson, this.steps.length + 1);
    },
    // The last question that has a guess.
    furthest() {
      return this.steps.map(step => Boolean(this.guessOf(step))).lastIndexOf(true) + 1;
    },
    step() {
      return this.steps[this.number - 1];
    },
  },
  watch: {
    async 'place.lesson'() {
      await this.$nextTick();
      this.$refs.main?.scrollTo(0, 0);
      this.$refs.main?.querySelector('h2')?.focus({preventScroll: true});
    },
  },
  methods: {
    // On a small screen, Next waits until the options, or the reasons, have come into view.
    measure() {
      if (!this.$refs.main) return; // a scroll can end after the lesson was left
      const {scrollHeight, scrollTop, clientHeight} = this.$refs.main;
      this.hasMore = scrollHeight - scrollTop - clientHeight > MARGIN;
    },
    readOn() {
      this.$refs.main.scrollBy({top: 0.8 * this.$refs.main.clientHeight, behavior: 'smooth'});
    },
    // A guess from another version of the lesson may be no option any more.
    guessOf({title, options}) {
      return options.find(option => option === this.guesses[title]);
    },
    outcome(step) {
      return !this.guessOf(step) ? 'open' : this.guessOf(step) === step.answer ? 'right' : 'wrong';
    },
    count(outcome) {
      return this.steps.filter(step => this.outcome(step) === outcome).length;
    },
    keep(guesses) {
      this.guesses = latest = guesses;
      try {
        localStorage.setItem(STORE, JSON.stringify(guesses));
      } catch {} // they then last until the page is closed
    },
  },
};
</script>

<style>
.lesson { --right: #17663a; --wrong: #8a4b00; flex: 1; display: flex; flex-direction: column; min-height: 0; font-size: 1.15rem; line-height: 1.4; background: white; }
.dash .lesson > header { position: relative; flex-wrap: nowrap; gap: 1.5rem; padding: .1rem .4rem .25rem 1rem; font-size: 1rem; box-shadow: inset 0 -3px var(--rule); }
.lesson h1 { font-size: 1.15rem; font-weight: 700; color: var(--accent); }
.lesson .progress { position: absolute; left: 0; bottom: 0; height: 3px; background: var(--accent); transition: width .3s; }
.lesson nav { display: flex; gap: .25rem; }
.lesson nav button { width: 1.9rem; height: 1.9rem; font-size: .87rem; border-radius: 50%; background: var(--wash); }
.lesson nav .right { background: #cdeedb; }
.lesson nav .wrong { background: #ffe7b8; }
.lesson nav button[aria-current] { color: white; background: var(--accent); }
.dash .lesson main { padding: .8rem 1rem; outline-offset: -2px; }
.dash .lesson h2 { font-size: 1.55rem; line-height: 1.2; }
.dash .lesson h3 { font-size: 1.2rem; font-weight: 700; line-height: 1.3; }
.dash .lesson [tabindex="-1"] { outline: none; }
.dash .lesson > footer { flex-wrap: nowrap; padding: .45rem max(1rem, 50% - 40rem); border-top: 1px solid var(--rule); }
.lesson > footer > span { font-size: .87rem; line-height: 1.2; }
.dash .lesson > footer .control { min-width: 6.5rem; }
.lesson .end { max-width: 42rem; margin: auto; }
.dash .lesson .end h3 { margin-top: .6rem; }
.dash .lesson .end ul { padding-left: 1.2rem; }
.dash .lesson .end ol { padding: 0; list-style: none; font-size: 1rem; }
.lesson .end ol button { display: flex; width: 100%; padding: .5rem 0; border-bottom: 1px solid var(--rule); }
.lesson .end .right .push { color: var(--right); }
.lesson .end .wrong .push { color: var(--wrong); }
.lesson .end .line { font-size: 1rem; }
</style>
