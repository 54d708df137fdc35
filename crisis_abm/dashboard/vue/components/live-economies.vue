<template>
  <div class="live stack">
    <ol v-if="screen.stages.length" class="stages small" aria-label="Stages">
      <li v-for="(stage, number) in screen.stages" :aria-current="stage.is_latest && 'step'">
        {{ number + 1 }} {{ stage.title }}
      </li>
    </ol>
    <p v-else-if="!screen.running" class="lead">
      The run is over. One seed proves little: try another, or open <b>Many runs</b>.
    </p>
    <p v-else-if="!screen.focus && screen.crashed.length" class="lead">
      A bank's failure ends its economy's run, and the others go on. Neither tax stops firms from going
      bankrupt: <b>what matters is how far the failure spreads.</b>
    </p>
    <p v-else-if="!screen.focus" class="lead">
      One economy, three times, with the same luck: only the tax on loans between banks differs.
      <b>The redder a bank, the more its failure would hurt the others.</b>
    </p>
    <div class="panels" :class="{alone: screen.focus}">
      <economy-panel v-for="panel in screen.panels" :key="panel.tax" :panel="panel"
        :selected="screen.bank ? screen.bank.bank : null" :is-alone="Boolean(screen.focus)"
        @pick="send('focus', {tax: panel.tax, bank: $event})"
        @resize="send('focus', {tax: screen.focus ? null : panel.tax})"></economy-panel>
      <bank-sheet v-if="screen.bank" :sheet="screen.bank" :is-supposed="Boolean(screen.panels[0].cascade)"
        @pick="pick" @what-if="act('what_if')"></bank-sheet>
      <bank-ranking v-else-if="screen.focus" :banks="screen.panels[0].network.banks"
        :cascade="screen.panels[0].cascade" @pick="pick"></bank-ranking>
    </div>
    <network-legend :legend="screen.legend">
      Cascades run on {{ screen.net_cascades ? 'net' : 'gross' }} debts
    </network-legend>
    <div class="charts">
      <line-chart v-for="chart in screen.charts" :key="chart.title" :chart="chart" :taxes="screen.taxes"
        :focus="screen.focus"></line-chart>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ['screen', 'send', 'act'],
  methods: {
    pick(bank) {
      this.send('focus', {tax: this.screen.focus, bank});
    },
  },
};
</script>

<style>
.dash .live { flex: 1; gap: .45rem; }
/* No size depends on its contents, or the browser would lay out each frame several times. */
.dash .live, .live .panels, .live .charts, .live .picture, .live .plot { min-height: 0; }
.live .panels, .live .charts { grid-auto-rows: minmax(0, 1fr); }
.live > * { flex: none; }
.live .lead, .live .stages { min-height: 1.5rem; line-height: 1.5rem; }
.live .lead b { font-weight: 500; }
.dash .live .stages { display: flex; gap: .15rem; padding: 0; list-style: none; }
.live .stages li { flex: auto; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; padding: 0 .3rem; text-align: center; color: var(--muted); background: #e2e7ec; border-radius: .3rem; }
.live .stages li[aria-current] { flex-shrink: 0; color: white; background: var(--accent); }
.live .panels { flex: 3 0 19rem; display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: var(--gap); }
.live .panels.alone { grid-template-columns: 3fr 2fr; }
.live .charts { flex: 1.2 0 8.2rem; display: grid; grid-template-columns: repeat(4, minmax(0, 1fr)); gap: var(--gap); }
@container main (max-width: 60rem) {
  .live .panels { flex: .6 0 27rem; }
  .live .panels.alone { flex: 4 0 46rem; grid-template: minmax(0, 3fr) minmax(21rem, 2fr) / 1fr; }
  .live .charts { flex: 1 0 17rem; grid-template-columns: repeat(2, 1fr); }
}
@container main (max-width: 40rem) {
  .live .panels { flex: none; grid-template-columns: 1fr; grid-auto-rows: 28rem; }
}
</style>
