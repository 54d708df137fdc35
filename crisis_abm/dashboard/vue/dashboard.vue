<template>
  <notebook-frame v-if="frame" :frame="frame" :ask="ask"></notebook-frame>
  <dash-page v-else home="server" :ask="ask" :query="query"></dash-page>
</template>

<script>
// The line to the server. One request is out at a time, and is sent again until it is answered.
const RETRY_MILLISECONDS = 15000;
const RECONNECT_MILLISECONDS = 2000;

module.exports = {
  data: () => ({query: location.search}),
  created() {
    const components = {}; // each can use all the others
    for (const [name, {script, template}] of Object.entries(JSON.parse(this.parts))) {
      const module = {};
      new Function('module', script)(module);
      components[name] = {...module.exports, template, components};
    }
    Object.assign(this.$options.components, components);
    this.queue = [];
    this.number = Math.floor(Math.random() * 1e12); // a notebook can show one widget twice
    if (!this.frame) this.mendDocument();
    if (!this.frame && this.kernel_script) this.stayConnected();
  },
  beforeDestroy() {
    clearTimeout(this.retry);
    clearInterval(this.watchman);
  },
  methods: {
    ask(action, details = {}, buffers = undefined) {
      return new Promise(resolve => {
        this.queue.push({request: {number: ++this.number, action, details}, buffers, resolve});
        if (this.queue.length === 1) this.post();
      });
    },
    post() {
      clearTimeout(this.retry);
      if (!this.queue.length) return;
      this.retry = setTimeout(this.post, RETRY_MILLISECONDS);
      // While the line is down, Solara would keep each copy, or throw.
      if (!this.kernel || this.kernel.connectionStatus === 'connected') this.request(this.queue[0].request, this.queue[0].buffers);
    },
    jupyter_receive(text) {
      const answer = JSON.parse(text);
      if (!this.queue.length || answer.answers !== this.queue[0].request.number) return;
      this.queue.shift().resolve(answer);
      this.post();
    },
    // Solara's page names no language, and forbids zooming.
    mendDocument() {
      document.documentElement.lang = 'en';
      document.querySelector('meta[name="viewport"]')?.setAttribute('content', 'width=device-width, initial-scale=1');
    },
    stayConnected() {
      this.kernel = new Function(this.kernel_script)(); // from solara_patches.py
      this.kernel.connectionStatusChanged.connect((_, status) => status === 'connected' && this.post());
      // Solara gives up after a few tries, which a sleeping phone soon uses up.
      this.watchman = setInterval(() => {
        if (this.kernel.connectionStatus === 'disconnected' && !this.kernel.isDisposed) this.kernel.reconnect().catch(() => {});
      }, RECONNECT_MILLISECONDS);
    },
  },
};
</script>
