<template>
  <server-answer v-if="player.frames" class="desk" :style="{'--tax': economy.colour}" :ask="ask" action="desk" :details="question"
    @answer="take">
    <section class="card stack" aria-label="Quotes">
      <div class="line request">
        <select aria-label="Borrower" v-model="place.bank">
          <option v-for="(_, number) in screen.n_banks" :value="number">Bank {{ number }}</option>
        </select>
        <label for="amount">wants to borrow</label>
        <text-field id="amount" aria-label="Amount" inputmode="decimal" :text="place.amount"
          :error="desk.error" @enter="place.amount = $event"></text-field>
        <span v-if="desk.error" class="fault" role="alert">{{ desk.error }}</span>
        <span v-else class="muted small push wide">Asking changes nothing in the run.</span>
      </div>
      <p v-if="economy.start > Math.max(1, player.step)" class="notice">
        The {{ policy }} comes in at step {{ economy.start }}, so these quotes are still without it.
      </p>
      <missing-answer v-if="desk.fault || desk.missing" :answer="desk" :player="player"></missing-answer>
      <p v-else-if="desk.closed" class="notice">{{ desk.closed }}</p>
      <div v-else-if="desk.offers" class="offers">
        <div tabindex="0">
          <table aria-label="Offers">
            <thead>
              <tr>
                <th>Lender</th><th class="number">Cash</th>
                <th class="number" title="The change in the expected systemic loss">Added risk</th>
                <th class="number">Interest</th><th class="number">Tax</th><th class="number">Total</th>
                <th class="bar wide">
                  <i class="swatch interest"></i> interest above {{ +(100 * desk.benchmark).toFixed(4) }}%
                  <i class="swatch tax"></i> tax
                </th>
              </tr>
            </thead>
            <tbody>
              <tr v-for="offer in desk.offers" :key="offer.lender" :class="{short: hindrance(offer), wins: won(offer)}">
                <td>Bank {{ offer.lender }} <small v-if="won(offer) || offer.is_closed" class="narrow">{{ won(offer) || 'closed' }}</small></td>
                <td class="number">{{ Math.max(0, offer.cash).toFixed(1) }}</td>
                <td class="number">{{ signed(offer.added_risk) }}</td>
                <td class="number">{{ percent(offer.interest) }}</td>
                <td class="number">{{ isCovered ? '?' : percent(offer.tax) }}</td>
                <td class="number">{{ isCovered ? '?' : percent(offer.total) }}</td>
                <td class="bar wide">
                  <div>
                    <i class="interest" :style="length(offer.interest - desk.benchmark)"></i>
                    <i v-if="!isCovered" class="tax" :style="length(offer.tax)"></i>
                    <span>{{ won(offer) || hindrance(offer) }}</span>
                  </div>
                </td>
              </tr>
            </tbody>
          </table>
        </div>
      </div>
      <p v-if="desk.offers && desk.offers.length > 6" class="small muted narrow">↕ Scroll the list for all {{ desk.offers.length }} lenders.</p>
    </section>
    <section class="card stack" aria-label="Outcome">
      <predict-first v-if="desk.offers && isCovered" :key="topic" :questions="questions"
        @reveal="guess"></predict-first>
      <template v-else-if="desk.offers">
        <div class="winners">
          <div v-for="winner in winners" :style="{borderColor: winner.colour}" role="group" :aria-label="winner.heading">
            <span class="small muted">{{ winner.heading }}</span>
            <h2>Bank {{ winner.lender }} lends</h2>
            <span class="small">at {{ percent(winner.rate) }}; added risk <b>{{ signed(winner.added_risk) }}</b></span>
          </div>
        </div>
        <p class="verdict">
          {{ verdict }}
          <span v-if="place.predict">You said: {{ guesses[topic] }}.</span>
          <span v-if="desk.is_short" class="muted">No open bank has this much cash, so the market would split the loan.</span>
        </p>
      </template>
      <bank-network :network="player.frames[panel].network" :selected="borrower" :proposals="winners"
        @pick="place.bank = $event"></bank-network>
      <p class="small muted">
        Added risk is the change in the expected systemic loss{{ desk.offers ? `, on ${desk.looks_at} debts` : '' }}.
        <b v-if="desk.offers && !isCovered && desk.looks_at !== screen.law" class="fault">A bankruptcy honours {{ screen.law }} debts, which the picture shows.</b>
        Click a bank to make it the borrower.
      </p>
    </section>
  </server-answer>
</template>

<script>
module.exports = {
  props: ['screen', 'place', 'player', 'ask'],
  data: () => ({desk: {}, guesses: {}}),
  computed: {
    panel() {
      return this.place.focus ?? this.screen.economies.length - 1;
    },
    economy() {
      return this.screen.economies[this.panel];
    },
    question() {
      const {place: {bank, amount}, player: {step, stage, isLoading}} = this;
      return isLoading ? null : {run: this.economy.run, step, stage, bank, amount};
    },
    // The quotes can be for more banks than the picture has, for a moment after a change.
    fits() {
      return Boolean(this.desk.offers) && this.desk.offers.length + 1 === this.player.frames[this.panel].debtrank.length;
    },
    borrower() {
      return this.fits ? this.desk.borrower : null;
    },
    topic() {
      return `${this.economy.run} ${this.desk.borrower}`;
    },
    isCovered() {
      return this.place.predict && !this.guesses[this.topic];
    },
    questions() {
      const lenders = this.desk.offers.filter(offer => !offer.is_closed).map(offer => offer.lender).sort((a, b) => a - b);
      const under = this.economy.tax === 'none' ? '' : ` with the ${this.policy}`;
      return [{text: `Who lends to bank ${this.desk.borrower}${under}?`, options: lenders.map(lender => `bank ${lender}`)}];
    },
    policy() {
      return this.economy.is_tax ? 'tax' : 'policy';
    },
    winners() {
      if (!this.fits || this.isCovered) return [];
      const {without_tax, with_tax} = this.desk, {colour, tax} = this.economy;
      const winners = [
        {...without_tax, heading: `Without the ${this.policy}`, rate: without_tax.interest, colour: '#535d68', weight: 1.6},
        {...with_tax, heading: `With the ${this.policy}`, rate: with_tax.total, colour, weight: 1},
      ].filter((winner, withPolicy) => !withPolicy || winner.is_allowed);
      return tax === 'none' && !this.screen.shared_policies.length ? winners.slice(0, 1) : winners;
    },
    verdict() {
      const {without_tax: before, with_tax: after} = this.desk;
      if (!after.is_allowed) return 'No lender with the cash may lend this much, so the market would split the loan.';
      if (before.lender !== after.lender) return `The ${this.policy} moves the loan from bank ${before.lender} to bank ${after.lender}.`;
      return 'The lender with the lowest interest wins.';
    },
    dearest() {
      return Math.max(...this.desk.offers.map(offer => (this.isCovered ? offer.interest : offer.total) - this.desk.benchmark)) || 1;
    },
  },
  methods: {
    percent: rate => (100 * rate).toFixed(3) + '%',
    signed: amount => (amount <= -0.005 ? '−' : '+') + Math.abs(amount).toFixed(2),
    length(rate) {
      return {width: 62 * rate / this.dearest + '%'};
    },
    guess([said]) {
      const {is_allowed, lender} = this.desk.with_tax, truth = is_allowed ? `bank ${lender}` : 'no single bank';
      this.$set(this.guesses, this.topic, `${said} (${said === truth ? 'right' : `no: ${truth}`})`);
    },
    take(answer) {
      this.desk = answer;
      if (this.place.bank === null) this.place.bank = answer.borrower ?? null;
    },
    hindrance({has_cash, is_allowed, is_closed}) {
      if (is_closed) return 'closed';
      return !has_cash && !this.desk.is_short ? 'too little cash' : is_allowed || this.isCovered ? '' : 'not allowed';
    },
    won({lender}) {
      const [without, within] = [0, 1].map(number => this.winners[number]?.lender === lender);
      if (without && within) return 'wins either way';
      if (without) return this.economy.tax === 'none' ? 'wins' : `wins without ${this.policy}`;
      return within ? `wins with ${this.policy}` : '';
    },
  },
};
</script>

<style>
.desk { flex: 1 0 28rem; display: grid; grid-template-columns: 8fr 5fr; gap: var(--gap); }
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
.desk .short { color: #66707b; }
.desk .short i { opacity: .4; }
.desk .wins { font-weight: 700; background: #fff6dd; }
.desk .wins small { display: block; font-size: .7rem; line-height: 1; white-space: normal; }
.desk .winners { display: flex; gap: var(--gap); }
.desk .winners > div { flex: 1; padding: .3rem .7rem; background: var(--wash); border-left: 5px solid; border-radius: .3rem; }
.dash .desk .predict { flex: none; }
.desk .verdict { min-height: 2.6em; font-size: 1.05rem; }
@container main (max-width: 60rem) {
  .desk { flex-basis: 64rem; grid-template: 37rem 1fr / minmax(0, 1fr); }
}
@container main (max-width: 40rem) {
  .desk { flex-basis: 60rem; grid-template-rows: 23rem 1fr; }
  .desk .card { padding: .5rem; }
  .desk th, .desk td { padding: .13rem .2rem; font-size: .9rem; }
}
</style>
