<template>
  <div class="share stack">
    <h3><label for="link">Link to this run</label></h3>
    <p v-if="home === 'notebook'" class="small muted">Give it to <code>show()</code> to open the dashboard here.</p>
    <p v-else class="small muted">It carries the seed, the parameters, the view, the step and the bank. Whoever opens it gets a copy of their own.</p>
    <input id="link" ref="link" type="text" readonly :value="link" @focus="$event.target.select()">
    <button class="control" @click="copy">{{ copied === link ? 'Copied' : 'Copy the link' }}</button>
    <p v-if="isLocal" class="small muted">
      This address works only on this computer. For a class, start the dashboard with
      --host 0.0.0.0 and open it by the computer's name.
    </p>
    <p v-if="home === 'file'" class="notice small">Downloads need the live dashboard: <code>crisis-abm dashboard</code>.</p>
    <template v-else>
      <h3>A lesson in one file</h3>
      <p class="small muted">The lesson and this run, as a page that plays without Python or a network. It opens where you are now.</p>
      <button class="control" :disabled="screen.is_exporting" @click="send('export', {query: address.link})">
        {{ screen.is_exporting ? 'Recording the lesson…' : 'Download the lesson (HTML)' }}
      </button>
      <h3>Time series</h3>
      <p class="small muted">A row for each step so far, under each policy.</p>
      <button class="control" @click="download('series')">Download the time series (CSV)</button>
      <h3>Network, as it stands</h3>
      <p class="small muted">Gross debts and each bank's equity, as <i>Your data</i> reads them.</p>
      <div v-for="{tax, name} in screen.economies" class="line">
        {{ name }}<span class="push"></span>
        <button v-for="(label, what) in {csv: 'CSV', graphml: 'GraphML'}" class="control"
          :aria-label="`${name} network as ${label}`" @click="download(what, tax)">{{ label }}</button>
      </div>
    </template>
  </div>
</template>

<script>
module.exports = {
  props: ['screen', 'address', 'player', 'send', 'home'],
  data: () => ({copied: null, isLocal: ['127.0.0.1', 'localhost', '[::1]'].includes(location.hostname)}),
  computed: {
    link() {
      return (this.home === 'notebook' ? '' : location.href.split(/[?#]/)[0]) + this.address.link;
    },
  },
  methods: {
    download(what, tax = 'none') {
      this.send('download', {what, tax, step: this.player.step, stage: this.player.stage});
    },
    copy() {
      // navigator.clipboard is missing over plain HTTP, which is how a class connects.
      this.$refs.link.select();
      if (document.execCommand('copy')) this.copied = this.link;
    },
  },
};
</script>

<style>
.dash .share { gap: .4rem; }
.dash .share h3:not(:first-child) { margin-top: .8rem; }
</style>
