<template>
  <section class="sheet card stack" :aria-label="`Books of bank ${sheet.bank}`">
    <header class="line">
      <h2>Bank {{ sheet.bank }}</h2>
      <span v-if="sheet.defaulted" class="fault">Failed</span>
      <span class="muted small">DebtRank {{ sheet.debtrank }}, no. {{ sheet.rank }}</span>
      <button v-if="sheet.can_fail" class="control push" :class="{strong: !isSupposed}" @click="$emit('what-if')">
        {{ isSupposed ? 'Back to the run' : 'What if it failed now?' }}
      </button>
      <button class="control quiet slim" :class="{push: !sheet.can_fail}" aria-label="Close this bank" @click="$emit('pick', null)">
        <i class="mdi mdi-close" aria-hidden="true"></i>
      </button>
    </header>
    <div class="sides">
      <table v-for="(rows, heading) in {'Assets': sheet.assets, 'Liabilities and equity': sheet.liabilities}" :aria-label="heading">
        <tr><th colspan="2">{{ heading }}</th></tr>
        <tr v-for="[label, amount] in rows"><td>{{ label }}</td><td class="number">{{ amount }}</td></tr>
      </table>
    </div>
    <div class="sides others">
      <div v-for="(others, heading) in {'Debtors: they owe it, net': sheet.debtors, 'Creditors: it owes them, net': sheet.creditors}"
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
    <p class="small muted"><span class="fault">▲</span> More than the lender's equity: this loss alone would fell it.</p>
  </section>
</template>

<script>
module.exports = {props: ['sheet', 'isSupposed']};
</script>

<style>
.dash .sheet { padding: .5rem .9rem; gap: .45rem; }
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
</style>
