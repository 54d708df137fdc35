<template>
  <div class="own">
    <section class="card stack files" aria-label="Files">
      <file-slot kind="exposures" heading="Exposures" :data="data" :send="send">
        Who owes whom: a list of loans or a labelled matrix, or only each bank's totals.
      </file-slot>
      <file-slot kind="banks" heading="Banks" :data="data" :send="send">
        Each bank's capital, unless the first file has it too.
      </file-slot>
      <file-slot v-if="data.uploads.exposures" kind="further" :heading="data.options.reconstruct ? 'Known exposures' : 'A further layer'" :data="data" :send="send">
        Optional: {{ data.options.reconstruct ? 'loans to hold fixed in the estimate' : 'more exposures, such as derivatives' }}.
      </file-slot>
      <details class="fire-sales">
        <summary>Fire sales: holdings and markets</summary>
        <div class="stack">
          <p class="small muted">For the stress test. The banks need total_assets, and exposures are optional.</p>
          <file-slot kind="holdings" heading="Holdings" :data="data" :send="send">
            Columns: bank, asset, amount. Or a table of banks by assets.
          </file-slot>
          <file-slot kind="markets" heading="Markets" :data="data" :send="send">
            Columns: asset, and daily_volume with volatility, or depth.
          </file-slot>
        </div>
      </details>
      <reading-options :options="data.options" :roles="data.column_roles" :send="send"></reading-options>
    </section>
    <section class="card stack results" aria-label="Results">
      <div v-if="data.working.includes('report')" class="waiting stack" role="status">
        <h2>Measuring the network</h2>
        <progress></progress>
        <p class="muted">A few seconds as a rule; longer for a large network, or the first time.</p>
      </div>
      <div v-else-if="!data.report" class="waiting stack">
        <h2>Systemic risk in your own interbank data</h2>
        <p class="muted">
          Choose CSV, Excel, Parquet, GraphML or other common files of up to {{ data.max_bytes / 1e6 }} MB, such as these two.
          They go to the computer that runs this dashboard, which forgets them when you close the tab.
        </p>
        <div class="samples small">
          <pre>borrower,lender,amount<br>Alpha,Beta,12.5<br>Beta,Gamma,8</pre>
          <pre>bank,capital<br>Alpha,10<br>Beta,9<br>Gamma,20</pre>
        </div>
        <button class="control strong" @click="send('data', {verb: 'example'})">Try an example from the model</button>
      </div>
      <div v-else-if="data.report.error" class="stack" role="alert">
        <h2>The files cannot be used yet</h2>
        <p class="notice message">{{ data.report.error }}</p>
        <p class="muted">The options that a message names are under the files, some of them in <i>Columns, sheets and formats</i>.</p>
      </div>
      <template v-else>
        <div class="line menu">
          <h2 v-if="!data.report.page">Fire sales among {{ data.report.names.length }} banks</h2>
          <div v-else-if="data.report.names.length" class="line parts">
            <button v-for="(label, name) in parts" class="control" :aria-pressed="String(part === name)" @click="part = name">{{ label }}</button>
          </div>
          <div class="line downloads small">
            <button v-for="name in data.downloads" class="control quiet slim" @click="send('download', {what: name})">
              <i class="mdi mdi-download" aria-hidden="true"></i>{{ name }}
            </button>
          </div>
        </div>
        <iframe v-if="data.report.page" v-show="part === 'report' || !data.report.names.length" title="Systemic risk report" sandbox="" :srcdoc="data.report.page"></iframe>
        <stress-question v-if="(part === 'stress' || !data.report.page) && data.report.names.length" :data="data" :send="send"></stress-question>
        <data-question v-else-if="part !== 'report' && data.report.names.length" :key="part" :verb="part" :data="data" :send="send"></data-question>
      </template>
    </section>
  </div>
</template>

<script>
module.exports = {
  props: ['data', 'send'],
  data: () => ({part: 'report', parts: {report: 'Report', stress: 'Stress test', quote: 'Quote a loan', shock: 'Shock banks'}}),
};
</script>

<style>
.own { flex: 1; display: grid; grid-template: minmax(0, 1fr) / 23rem 1fr; gap: var(--gap); min-height: 0; }
.own > .card { padding: .8rem; overflow-y: auto; }
.own iframe { flex: 1; width: 100%; zoom: .88; border: 0; border-top: 1px solid var(--rule); }
.own .menu { justify-content: space-between; }
.dash .own .downloads { gap: 0; }
.dash .own .downloads .control { gap: .1rem; padding: 0 .25rem; }
.own .fire-sales > .stack { margin-top: .3rem; }
.own .message { white-space: pre-wrap; }
.own .samples { display: flex; gap: var(--gap); text-align: left; }
.own .samples pre { padding: .5rem .8rem; background: var(--wash); border-radius: .4rem; }
.question { flex: 1; min-height: 0; padding-top: .7rem; border-top: 1px solid var(--rule); }
.question form { display: flex; flex-wrap: wrap; align-items: flex-end; gap: .5rem; }
.question label { display: flex; flex-direction: column; font-size: .87rem; }
.question label.tick { flex-direction: row; align-items: center; gap: .3rem; min-height: 2.2rem; }
.question input[type="text"] { width: 6.3rem; }
.question select { width: 11rem; }
.question .banks { flex: 100%; display: flex; flex-wrap: wrap; gap: 0 1.1rem; max-height: 7rem; overflow-y: auto; }
.question .banks .tick { min-width: 2.9rem; }
.question .banks .heading { flex: 100%; font-size: .87rem; }
@container main (max-width: 60rem) {
  .own { flex: 1 0 auto; grid-template: auto minmax(36rem, 1fr) / 1fr; }
  .dash .own .files { display: grid; grid-template-columns: repeat(auto-fit, minmax(19rem, 1fr)); }
  .own :is(.reading, .fire-sales) { grid-column: 1 / -1; }
}
@container main (max-width: 40rem) {
  .own { grid-template-rows: auto minmax(36rem, auto); }
  .own .parts { flex: 100%; }
  .dash .own .parts, .question form { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); }
  .dash .own .question form :is(select, input[type="text"]) { width: 100%; }
  .question form > :is(.banks, .file-slot, .prices, .strong) { grid-column: 1 / -1; }
  .question .banks { max-height: 13rem; }
  .dash .own .question iframe { min-height: 30rem; }
}
</style>
