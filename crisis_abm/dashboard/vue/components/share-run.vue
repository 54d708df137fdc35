<template>
  <div class="share stack">
    <h3><label for="link">Link to this run</label></h3>
    <p class="small muted">It carries the seed and the parameters. Whoever opens it gets a copy of their own.</p>
    <input id="link" ref="link" type="text" readonly :value="link" @focus="$event.target.select()">
    <button class="control" @click="copy">{{ copied === link ? 'Copied' : 'Copy the link' }}</button>
    <p v-if="isLocal" class="small muted">
      This address works only on this computer. For a class, start the dashboard with
      --host 0.0.0.0 and open it by the computer's name.
    </p>
    <h3>Time series</h3>
    <p class="small muted">A row for each step so far, under each tax.</p>
    <button class="control" @click="send('download', {what: 'series'})">Download the time series (CSV)</button>
    <h3>Network, as it stands</h3>
    <p class="small muted">Gross debts and each bank's capital, as <i>Your data</i> reads them.</p>
    <div v-for="{tax, name} in screen.taxes" class="line">
      {{ name }}<span class="push"></span>
      <button v-for="(label, what) in {csv: 'CSV', graphml: 'GraphML'}" class="control"
        :aria-label="`${name} network as ${label}`" @click="send('download', {what, tax})">{{ label }}</button>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ['screen', 'send'],
  data: () => ({copied: null, isLocal: ['127.0.0.1', 'localhost', '[::1]'].includes(location.hostname)}),
  computed: {
    link() {
      return location.origin + location.pathname + this.screen.link;
    },
  },
  methods: {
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
