<template>
  <div class="page"><slot :place="place" :address="address"></slot></div>
</template>

<script>
// The place is what this tab is looking at. It comes from the link, and goes back into it.
const MILLISECONDS_BETWEEN_WRITES = 500; // Safari allows about three a second
const LONGEST_LESSON = 99; // any number past its questions is its last page

module.exports = {
  props: ['query', 'opening', 'screen', 'views'],
  data() {
    const defaults = {
      view: 'economies',
      focus: null, // the panel that fills the screen, from 0
      step: this.screen.opening_step,
      stage: 0, // of that step, or 0 for all of it
      bank: null, // whose books are open, or the borrower at the desk
      what_if: false,
      amount: '5',
      predict: false,
      lesson: 0, // its question, from 1, or 0 for the dashboard
      ...this.opening,
    };
    return {defaults, place: {...defaults}, address: {link: ''}};
  },
  created() {
    this.follow(new URLSearchParams(this.query));
    this.$watch('place.view', view => this.$emit('view', view), {immediate: this.place.view !== this.defaults.view});
    this.$watch('link', this.write, {immediate: true});
    document.addEventListener('visibilitychange', this.writeNow);
  },
  beforeDestroy() {
    clearTimeout(this.timer);
    document.removeEventListener('visibilitychange', this.writeNow);
  },
  computed: {
    link() {
      const {focus, ...rest} = this.place;
      const changed = Object.entries(rest).filter(([name, value]) => value !== this.defaults[name]);
      if (focus !== null) changed.unshift(['tax', this.screen.economies[focus].tax]);
      return [this.screen.link, new URLSearchParams(changed).toString()].filter(Boolean).join('&');
    },
  },
  watch: {
    'place.lesson': 'writeNow', // a reload must not land on the question before
    'place.view'() {
      if (this.place.focus === null) this.place.bank = null; // the desk chose it, and no panel shows it
    },
    'screen.n_banks'(count) {
      if (this.place.bank >= count) Object.assign(this.place, {bank: null, what_if: false});
    },
  },
  methods: {
    follow(asked) {
      const {screen, place} = this, faults = [];
      const oneOf = (options, values = options) => ({
        wanted: `${options.slice(0, -1).join(', ')} or ${options.at(-1)}`,
        read: text => values[options.indexOf(text)],
      });
      const upTo = most => ({
        wanted: `a whole number from 0 to ${most}`,
        read: text => (text.trim() && Number.isInteger(+text) && +text >= 0 && +text <= most ? +text : undefined),
      });
      const flag = oneOf(['true', 'false'], [true, false]);
      const label = oneOf(screen.economies.map(economy => economy.tax), [0, 1, 2]);
      const readers = {
        view: oneOf(Object.keys(this.views)),
        tax: {...label, read: text => label.read(text.replace(/[+ ]/g, '-'))}, // a mix, as in panels.py
        step: upTo(screen.longest_run),
        stage: upTo(screen.stages.length),
        bank: upTo(screen.n_banks - 1),
        what_if: flag,
        amount: {read: text => text.slice(0, 40)}, // the desk checks it
        predict: flag,
        lesson: upTo(LONGEST_LESSON),
      };
      for (const [name, {read, wanted}] of Object.entries(readers)) {
        const text = asked.getAll(name).at(-1), value = text === undefined ? undefined : read(text);
        if (value !== undefined) place[name === 'tax' ? 'focus' : name] = value;
        else if (text !== undefined) faults.push(`${name} must be ${wanted}, not '${text.slice(0, 40)}'`);
      }
      for (const [name, needs, isMet] of [['what_if', 'a bank', place.bank !== null], ['stage', 'a step after 0', place.step]]) {
        if (!place[name] || isMet) continue;
        faults.push(`${name} needs ${needs}`);
        place[name] = this.defaults[name];
      }
      if (place.bank !== null && place.focus === null) place.focus = screen.economies.length - 1;
      this.$emit('faults', faults);
    },
    write() {
      this.address.link = this.link;
      if (this.timer) return;
      this.writeNow();
      this.timer = setTimeout(() => {
        this.timer = null;
        if (this.written !== this.link) this.write();
      }, MILLISECONDS_BETWEEN_WRITES);
    },
    writeNow() {
      this.written = this.link;
      // A frame may have no address of its own, as in a notebook.
      if (location.protocol !== 'about:') history.replaceState(history.state, '', this.link);
    },
  },
};
</script>

<style>
.dash .page { display: contents; }
</style>
