<template>
  <div class="desk" :style="{'--tax': desk.colour}">
    <section class="card stack" aria-label="Quotes">
      <div class="line request">
        <select aria-label="Borrower" v-model="borrower">
          <option v-for="(bank, number) in desk.network.banks" :value="number">Bank {{ number }}</option>
        </select>
        <label for="amount">wants to borrow</label>
        <text-field id="amount" aria-label="Amount" inputmode="decimal" :text="desk.amount.text"
          :error="desk.amount.error" @enter="send('amount', {text: $event})"></text-field>
        <span v-if="desk.amount.error" class="fault" role="alert">{{ desk.amount.error }}</span>
        <span v-else class="muted small push">Asking changes nothing in the run.</span>
      </div>
      <p v-if="desk.closed" class="notice">{{ desk.closed }}</p>
      <div v-else class="offers">
        <div>
          <table aria-label="Offers">
            <thead>
              <tr>
                <th>Lender</th><th class="number">Cash</th>
                <th class="number" title="The change in the expected systemic loss">Added risk</th>
                <th class="number">Interest</th><th class="number">Tax</th><th class="number">Total</th>
                <th class="bar">
                  <i class="swatch interest"></i> interest above {{ +(100 * desk.benchmark).toFixed(4) }}%
                  <i class="swatch tax"></i> tax
                </th>
              </tr>
            </thead>
            <tbody>
              <tr v-for="offer in desk.offers" :key="offer.lender" :class="{short: !offer.has_cash && !desk.is_short, wins: won(offer)}">
                <td>Bank {{ offer.lender }}</td>
                <td class="number">{{ Math.max(0, offer.cash).toFixed(1) }}</td>
                <td class="number">{{ signed(offer.added_risk) }}</td>
                <td class="number">{{ percent(offer.interest) }}</td>
                <td class="number">{{ percent(offer.tax) }}</td>
                <td class="number">{{ percent(offer.total) }}</td>
                <td class="bar">
                  <div>
                    <i class="interest" :style="length(offer.interest - desk.benchmark)"></i>
                    <i class="tax" :style="length(offer.tax)"></i>
                    <span>{{ won(offer) || (offer.has_cash || desk.is_short ? '' : 'too little cash') }}</span>
                  </div>
                </td>
              </tr>
            </tbody>
          </table>
        </div>
      </div>
    </section>
    <section class="card stack" aria-label="Outcome">
      <template v-if="!desk.closed">
        <div class="winners">
          <div v-for="winner in winners" :style="{borderColor: winner.colour}" role="group" :aria-label="winner.heading">
            <span class="small muted">{{ winner.heading }}</span>
            <h2>Bank {{ winner.lender }} lends</h2>
            <span class="small">at {{ percent(winner.rate) }}; added risk <b>{{ signed(winner.added_risk) }}</b></span>
          </div>
        </div>
        <p class="verdict">
          {{ desk.verdict }}
          <span v-if="desk.is_short" class="muted">No bank has this much cash, so the market would split the loan.</span>
        </p>
      </template>
      <bank-network :network="desk.network" :selected="desk.borrower" :proposals="desk.closed ? [] : winners"
        @pick="borrower = $event"></bank-network>
      <p class="small muted">Added risk is the change in the expected systemic loss. Click a bank to make it the borrower.</p>
    </section>
  </div>
</template>

<script>
module.exports = {
  props: ['desk', 'send'],
  computed: {
    borrower: {
      get() {
        return this.desk.borrower;
      },
      set(bank) {
        this.send('borrower', {bank});
      },
    },
    winners() {
      const {without_tax, with_tax, colour, tax} = this.desk;
      const winners = [
        {...without_tax, heading: 'Without the tax', rate: without_tax.interest, colour: '#535d68', weight: 1.6},
        {...with_tax, heading: 'With the tax', rate: with_tax.total, colour, weight: 1},
      ];
      return tax === 'none' ? winners.slice(0, 1) : winners;
    },
    dearest() {
      return Math.max(...this.desk.offers.map(offer => offer.total - this.desk.benchmark)) || 1;
    },
  },
  methods: {
    percent: rate => (100 * rate).toFixed(3) + '%',
    signed: amount => (amount <= -0.005 ? '−' : '+') + Math.abs(amount).toFixed(2),
    length(rate) {
      return {width: 62 * rate / this.dearest + '%'};
    },
    won({lender}) {
      const untaxed = lender === this.desk.without_tax.lender, taxed = lender === this.desk.with_tax.lender;
      if (untaxed && taxed) return this.desk.tax === 'none' ? 'wins' : 'wins either way';
      return untaxed ? 'wins without tax' : taxed ? 'wins with tax' : '';
    },
  },
};
</script>

<style>
.desk { flex: 1 0 30rem; display: grid; grid-template-columns: 8fr 5fr; gap: var(--gap); }
.desk .card { padding: .7rem .9rem; }
.desk .request { font-size: 1.1rem; }
.desk .request input { width: 5.5rem; }
.desk .offers { flex: 1; position: relative; }
.desk .offers > div { position: absolute; inset: 0; overflow: auto; }
.desk th { position: sticky; top: 0; z-index: 1; background: white; white-space: nowrap; }
.desk th, .desk td { padding: .13rem .45rem; border-bottom: 1px solid #e9ecef; white-space: nowrap; }
.desk .bar { width: 42%; padding-left: 1rem; font-size: .87rem; }
.desk td.bar div { display: flex; align-items: center; }
.desk td.bar i { flex: none; height: .85rem; }
.desk td.bar span { padding-left: .4rem; }
.desk .interest { background: #aab3bd; }
.desk .tax { background: var(--tax); }
.desk .short { color: #6f7984; }
.desk .short i { opacity: .4; }
.desk .wins { font-weight: 700; background: #fff6dd; }
.desk .winners { display: flex; gap: var(--gap); }
.desk .winners > div { flex: 1; padding: .3rem .7rem; background: var(--wash); border-left: 5px solid; border-radius: .3rem; }
.desk .verdict { min-height: 2.6em; font-size: 1.05rem; }
@container main (max-width: 60rem) {
  .desk { flex-basis: 64rem; grid-template: 37rem 1fr / 1fr; }
}
</style>
