<template>
  <div class="comparison stack">
    <div class="rings">
      <div v-for="ring in picture.rings">
        <lesson-banks :picture="ring.picture" :is-revealed="isRevealed" :is-small="true"></lesson-banks>
        <p class="small" :style="{borderColor: ring.colour}">{{ ring.name }}</p>
      </div>
    </div>
    <div v-for="{title, bars} in picture.measures" role="group" :aria-label="title">
      <b>{{ title }}</b>
      <div v-for="bar in bars" class="bar">
        <span>{{ bar.name }}</span>
        <div>
          <i :style="{width: isShown(bar) ? length(bar, bars) : 0, background: bar.colour}"></i>
          <b>{{ isShown(bar) ? bar.value : '?' }}</b>
        </div>
      </div>
    </div>
  </div>
</template>

<script>
// A small ring of banks for each tax, and bars that compare them.
module.exports = {
  props: ['picture', 'isRevealed'],
  methods: {
    isShown(bar) {
      return this.isRevealed || !bar.is_hidden;
    },
    // Against the first bar, so that the scale gives no hidden one away.
    length({value}, [first]) {
      return 85 * value / (this.picture.longest ?? 1.15 * first.value) + '%';
    },
  },
};
</script>

<style>
.dash .comparison { gap: .4rem; }
.comparison .rings { display: flex; justify-content: center; gap: .3rem; }
.comparison .rings > div { flex: 0 1 36%; }
.comparison .rings p { text-align: center; white-space: nowrap; border-bottom: 3px solid; }
.comparison .boxes text { display: none; }
.comparison .bar { display: grid; grid-template-columns: 8em 1fr; }
.comparison .bar div { display: flex; align-items: center; gap: .3rem; }
.comparison .bar i { height: .95em; transition: width 1s; }
</style>
