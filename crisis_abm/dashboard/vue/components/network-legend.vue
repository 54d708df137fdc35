<template>
  <div class="legend small" role="note" aria-label="Legend">
    <span title="The share of the system's value that a bank's failure would put at risk">
      <b>DebtRank</b> harmless 0 <i class="ramp" :style="{background: `linear-gradient(to right, ${colours})`}"></i> 1 dangerous
    </span>
    <span>
      <svg viewBox="0 0 32 18"><circle cx="5" cy="9" r="4"></circle><circle cx="21" cy="9" r="8"></circle></svg>
      Bank; area: equity
    </span>
    <span>
      <svg viewBox="0 0 32 18"><path d="M0 7h22V3l10 6-10 6v-4H0z"></path></svg>
      <span class="wide">{{ law === 'net' ? 'Net' : 'Gross' }} debt, from borrower to lender; small debts fade</span>
      <span class="narrow">Owes ({{ law }})</span>
    </span>
    <span><svg viewBox="9 0 18 18" class="square"><rect x="11" y="2" width="14" height="14" rx="1"></rect></svg> Failed</span>
    <span v-if="aftermath && aftermath.can_close">
      <svg viewBox="9 0 18 18" class="square closed"><rect x="11" y="2" width="14" height="14" rx="1"></rect></svg> Closed
    </span>
    <span v-if="law === 'gross'" class="fault">Cascades and risk are on gross debts</span>
    <span v-else class="muted wide">Cascades and risk are on net debts</span>
  </div>
</template>

<script>
module.exports = {props: ['colours', 'law', 'aftermath']};
</script>

<style>
.legend { display: flex; flex-wrap: wrap; justify-content: space-between; gap: .1rem 1rem; }
.legend span { display: inline-flex; align-items: center; gap: .3rem; }
.legend b { font-weight: 500; }
.legend .ramp { width: 7rem; height: .75rem; border-radius: .2rem; }
.legend svg { flex: none; width: 2rem; height: 1.15rem; }
.legend svg.square { width: 1.15rem; }
.legend circle { fill: white; stroke: #39414a; }
.legend rect { fill: var(--ink); }
.legend .closed rect { fill: var(--closed); stroke: var(--ink); }
.legend path { fill: #6b7580; }
@container main (max-width: 40rem) {
  .legend { justify-content: center; gap: 0 .7rem; }
  .legend > :first-child { flex: 100%; justify-content: center; }
}
</style>
