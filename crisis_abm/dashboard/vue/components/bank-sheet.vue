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
    <div class="sides others" :class="{losses: supposed}">
      <div v-for="{heading, columns, rows} in lists" role="group" :aria-label="heading">
        <h3 class="muted cells"><span>{{ heading }}</span><span v-for="column in columns" class="small">{{ column }}</span></h3>
        <div class="list">
          <div>
            <button v-for="other in rows" class="cells" :class="{fatal: other.isFatal}" @click="$emit('pick', other.bank)">
              <span>Bank {{ other.bank }} {{ other.isFatal ? '▲' : '' }}</span><span v-for="cell in other.cells">{{ cell }}</span>
            </button>
            <p v-if="!rows.length" class="muted">None</p>
          </div>
        </div>
      </div>
    </div>
    <p v-if="lists.some(list => list.rows.some(row => row.isFatal))" class="small muted">
      <span class="fault">▲</span> {{ supposed ? 'This bank falls too. The others survive their losses.' : 'This loss alone would fell the lender.' }}
    </p>
  </section>
</template>

<script>
const ASSETS = {cash: 'Cash', firm_loans: 'Loans to firms', interbank_loans: 'Loans to banks', total: 'Total'};
const LIABILITIES = {deposits: 'Deposits', interbank_debts: 'Debts to banks', equity: 'Equity', total: 'Total'};

module.exports = {
  // `supposed` is the cascade of a what-if, once it may be shown.
  props: ['frame', 'bank', 'law', 'isSupposed', 'supposed', 'isPredicting'],
  computed: {
    hasFailed() {
      return this.frame.cascade && this.frame.cascade.rounds.flat().includes(this.bank);
    },
    closedUntil() {
      return this.frame.network.banks[this.bank].closedUntil;
    },
    money() {
      const {decimals} = this.frame, format = new Intl.NumberFormat('en', {minimumFractionDigits: decimals});
      return whole => format.format(Math.round(whole) / 10 ** decimals).replace('-', '−');
    },
    sheet() {
      const {bank, money, frame: {books, debtrank}} = this;
      const side = items => Object.entries(items).map(([name, label]) => [label, money(books[name][bank])]);
      return {
        debtrank: debtrank[bank].toFixed(2),
        rank: debtrank.filter(other => other > debtrank[bank]).length + 1,
        assets: side(ASSETS),
        liabilities: side(LIABILITIES),
      };
    },
    lists() {
      if (this.supposed) return [{heading: 'Who loses, in the end', columns: ['loss', 'equity', 'share'], rows: this.losers}];
      const {bank, law, money, frame: {owed, fatal, capital}} = this;
      const debts = pairOf => owed.map((_, other) => [other, ...pairOf(other)])
        .filter(([, borrower, lender]) => owed[borrower][lender])
        .sort((a, b) => owed[b[1]][b[2]] - owed[a[1]][a[2]])
        .map(([other, borrower, lender]) => ({
          bank: other,
          cells: [money(owed[borrower][lender]), ...other === lender ? [money(capital[lender])] : []],
          isFatal: !this.isPredicting && fatal.some(debt => debt[0] === borrower && debt[1] === lender),
        }));
      return [
        {heading: 'Debtors', columns: [`owe, ${law}`], rows: debts(other => [other, bank])},
        {heading: 'Creditors', columns: ['owed', 'equity'], rows: debts(other => [bank, other])},
      ];
    },
    // Those who lose the largest share of their equity come first.
    losers() {
      const {money, frame: {capital, decimals}, supposed: {hits, rounds, percent_lost}} = this, lost = capital.map(() => 0);
      for (const {lender, amount} of hits) lost[lender] += amount * 10 ** decimals;
      return lost.map((loss, bank) => ({bank, loss}))
        .filter(({bank, loss}) => bank !== this.bank && Math.round(loss))
        .sort((a, b) => percent_lost[b.bank] - percent_lost[a.bank] || b.loss - a.loss)
        .map(({bank, loss}) => ({
          bank,
          cells: [money(loss), money(capital[bank]), rounds.flat().includes(bank) ? 'all' : `${percent_lost[bank]}%`],
          isFatal: rounds.flat().includes(bank),
        }));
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
.sheet .list > div { position: absolute; inset: 0; overflow-y: auto; }
.sheet .losses { grid-template-columns: 1fr; }
.sheet .cells { display: flex; align-items: baseline; width: 100%; white-space: nowrap; text-align: right; outline-offset: -2px; }
.sheet .cells span { min-width: 2.9rem; }
.sheet .cells :first-child { flex: 1; text-align: left; }
.sheet .losses .cells span { min-width: 4rem; }
.sheet h3, .sheet .list > div { scrollbar-gutter: stable; scrollbar-width: thin; }
.sheet h3 { overflow: hidden; }
.sheet .list button:hover { background: var(--wash); }
.sheet .fatal { color: var(--alarm); font-weight: 500; }
@container main (max-width: 40rem) {
  .dash .sheet header { position: relative; padding-right: 2rem; }
  .dash .sheet header > :last-child { position: absolute; top: 0; right: -.5rem; }
  .sheet .sides { gap: 1rem; }
}
</style>
