<template>
  <div class="lesson-offers stack">
    <div v-for="offer in picture.offers" class="offer" :class="{wins: isRevealed && offer.wins}">
      <p class="line">
        <b>{{ offer.name }}{{ isRevealed && offer.wins ? ' wins' : '' }}</b>
        <span class="push">added risk: <b>{{ offer.risk }}</b> coins</span>
      </p>
      <div class="rate">
        <i :style="{width: length(offer.interest - picture.floor)}"></i>
        <i :style="{width: isRevealed ? length(offer.tax) : 0, background: picture.colour}"></i>
      </div>
      <p>
        {{ percent(offer.interest) }} interest + {{ isRevealed ? percent(offer.tax) : '?' }} tax
        = <b>{{ isRevealed ? percent(offer.total) : '?' }}</b>
      </p>
    </div>
    <p class="small muted">Grey is the interest above {{ picture.floor }}%{{ isRevealed ? ', and green is the tax' : '' }}. All figures are rounded.</p>
  </div>
</template>

<script>
// Lenders' offers for one loan. Rates are in per cent.
module.exports = {
  props: ['picture', 'isRevealed'],
  methods: {
    percent: rate => rate.toFixed(3) + '%',
    length(rate) {
      const {offers, floor} = this.picture;
      return 100 * rate / (Math.max(...offers.map(offer => offer.total)) - floor) + '%';
    },
  },
};
</script>

<style>
.dash .lesson-offers { gap: .35em; }
.lesson-offers .offer { padding: .25rem .6rem; background: white; border: 2px solid white; border-radius: .4rem; }
.lesson-offers .wins { border-color: var(--right); }
.lesson-offers .rate { display: flex; margin: .15rem 0; }
.lesson-offers i { height: .95em; background: #8b95a0; transition: width 1s; }
</style>
