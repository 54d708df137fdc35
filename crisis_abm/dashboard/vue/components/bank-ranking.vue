<template>
  <section class="ranking card stack" aria-label="Banks by DebtRank">
    <div>
      <h2>Banks by DebtRank</h2>
      <p class="muted small">
        The share of the system's value that each one's failure would put at risk{{ isOver && !goesOn ? ', as the crisis began' : '' }}.
        {{ banks.some(bank => bank.closedUntil) ? 'Grey banks are closed.' : '' }}
        Click a bank to look inside.
      </p>
    </div>
    <div class="bars">
      <div v-for="level in [0, 0.25, 0.5, 0.75, 1]" class="level" :style="{bottom: 100 * level + '%'}">
        <span>{{ level }}</span>
      </div>
      <button v-for="bank in ranked" :class="{closed: bank.closedUntil}" :aria-label="label(bank)" :title="label(bank)"
        @click="$emit('pick', bank.number)">
        <i :style="{height: 100 * bank.debtrank + '%', background: bank.closedUntil ? 'var(--closed)' : `rgb(${bank.rgb})`}"></i>
        <span v-if="ranked.length <= 25">{{ bank.number }}</span>
      </button>
    </div>
    <p v-if="isOver && cascade.write_offs.length" class="small write-offs">{{ cascade.write_offs.slice(0, 6).join('. ') }}.</p>
  </section>
</template>

<script>
module.exports = {
  props: ['banks', 'cascade', 'goesOn'],
  computed: {
    isOver() {
      return this.cascade && this.cascade.is_real;
    },
    ranked() {
      return this.banks.map((bank, number) => ({...bank, number})).sort((a, b) => b.debtrank - a.debtrank);
    },
  },
  methods: {
    label: ({number, debtrank, closedUntil}) => `Bank ${number}: DebtRank ${debtrank.toFixed(2)}${closedUntil ? ', closed' : ''}`,
  },
};
</script>

<style>
.dash .ranking { padding: .6rem .9rem; }
.ranking .bars { flex: 1; position: relative; display: flex; margin: .4rem 0 1.3rem 2.1rem; }
.ranking button { flex: 1; position: relative; min-width: 0; }
.ranking button:hover { background: #2f7de11a; }
.ranking button i { position: absolute; inset: auto 10% 0; border: 1px solid #39414a66; }
.ranking button span { position: absolute; inset: 101% 0 auto; font-size: .8rem; }
.ranking .closed span { background: var(--closed); }
</style>
