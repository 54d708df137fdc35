<template>
  <section class="sheet card stack" :aria-label="`Books of bank ${bank}`">
    <header class="line">
      <h2>Bank {{ bank }}</h2>
      <span v-if="hasFailed" class="fault">Failed</span>
      <span class="muted small">DebtRank {{ sheet.debtrank }}, no. {{ sheet.rank }}</span>
      <button v-if="!frame.cascade" class="control push" :class="{strong: !isSupposed}" @click="$emit('what-if')">
        {{ isSupposed ? 'Back to the run' : 'What if it failed now?' }}
      </button>
      <button class="control quiet slim" :class="{push: frame.cascade}" aria-label="Close this bank" @click="$emit('pick', null)">
        <i class="mdi mdi-close" aria-hidden="true"></i>
      </button>
    </header>
    <p v-if="closedUntil" class="small closed">Closed: it makes no loan until step {{ closedUntil + 1 }}.</p>
    <slot></slot>
    <div v-if="!$slots.default" class="sides">
      <table v-for="(rows, heading) in {'Assets': sheet.assets, 'Liabilities and equity': sheet.liabilities}" :aria-label="heading">
        <tr><th colspan="2">{{ heading }}</th></tr>
        <tr v-for="[label, amount] in rows"><td>{{ label }}</td><td class="number">{{ amount }}</td></tr>
      </table>
    </div>
    <div class="sides others">
      <div v-for="(others, heading) in {[`Debtors: owe it, ${law}`]: sheet.debtors, [`Creditors: it owes, ${law}`]: sheet.creditors}"
        role="group" :aria-label="heading">
        <h3 class="muted">{{ heading }}</h3>
        <div class="list">
          <div>
            <button v-for="other in others" :class="{fatal: other.is_fatal}" @click="$emit('pick', other.bank)">
              <span>Bank {{ other.bank }}</span><span class="push">{{ other.is_fatal ? '▲' : '' }} {{ other.amount }}</span>
            </button>
            <p v-if="!others.length" class="muted">None</p>
          </div>
        </div>
      </div>
    </div>
    <p v-if="!isPredicting" class="small muted"><span class="fault">▲</span> This loss alone would fell the lender.</p>
  </section>
</template>

<script>
const ASSETS = {cash: 'Cash', firm_loans: 'Loans to firms', interbank_loans: 'Loans to banks', total: 'Total'};
const LIABILITIES = {deposits: 'Deposits', interbank_debts: 'Debts to banks', equity: 'Equity', total: 'Total'};

module.exports = {
  props: ['frame', 'bank', 'law', 'isSupposed', 'isPredicting'],
  computed: {
    hasFailed() {
      return this.frame.cascade && this.frame.cascade.rounds.flat().includes(this.bank);
    },
    closedUntil() {
      return this.frame.network.banks[this.bank].closedUntil;
    },
    sheet() {
      const {bank, frame: {books, owed, fatal, debtrank, decimals}} = this;
      const format = new Intl.NumberFormat('en', {minimumFractionDigits: decimals});
      const money = whole => format.format(whole / 10 ** decimals).replace('-', '−');
      const side = items => Object.entries(items).map(([name, label]) => [label, money(books[name][bank])]);
      const others = pairOf => owed.map((_, other) => [other, ...pairOf(other)])
        .filter(([, borrower, lender]) => owed[borrower][lender])
        .sort((a, b) => owed[b[1]][b[2]] - owed[a[1]][a[2]])
        .map(([other, borrower, lender]) => ({
          bank: other,
          amount: money(owed[borrower][lender]),
          is_fatal: !this.isPredicting && fatal.some(debt => debt[0] === borrower && debt[1] === lender),
        }));
      return {
        debtrank: debtrank[bank].toFixed(2),
        rank: debtrank.filter(other => other > debtrank[bank]).length + 1,
        assets: side(ASSETS),
        liabilities: side(LIABILITIES),
        creditors: others(other => [bank, other]),
        debtors: others(other => [other, bank]),
      };
    },
  },
};
</script>

<style>
.dash .sheet { padding: .5rem .9rem; gap: .45rem; }
.dash .sheet .predict { flex: none; }
.sheet .closed { padding: .1rem .5rem; background: var(--closed); border-radius: .3rem; }
.sheet .sides { display: grid; grid-template-columns: 1fr 1fr; gap: 1.6rem; }
.sheet th, .sheet h3 { border-bottom: 1px solid var(--rule); }
.sheet tr:last-child { font-weight: 700; }
.sheet .others { flex: 1; }
.sheet .others > div { display: flex; flex-direction: column; }
.sheet .list { flex: 1; position: relative; min-height: 3rem; }
.sheet .list > div { position: absolute; inset: 0; overflow-y: auto; scrollbar-width: thin; }
.sheet .list button { display: flex; width: 100%; outline-offset: -2px; }
.sheet .list button:hover { background: var(--wash); }
.sheet .fatal { color: var(--alarm); font-weight: 500; }
@container main (max-width: 40rem) {
  .dash .sheet header { position: relative; padding-right: 2rem; }
  .dash .sheet header > :last-child { position: absolute; top: 0; right: -.5rem; }
  .sheet .sides { gap: 1rem; }
}
</style>
