<template>
  <iframe title="The dashboard" :srcdoc="frame.page" :style="{width: '100%', height: frame.height + 'px', border: 0}"></iframe>
</template>

<script>
// Holds the page in a notebook, and passes its requests on.
module.exports = {
  props: ['frame', 'ask'],
  mounted() {
    addEventListener('message', this.relay);
  },
  beforeDestroy() {
    removeEventListener('message', this.relay);
  },
  methods: {
    async relay({source, data, ports}) {
      if (source === this.$el.contentWindow) ports[0].postMessage(await this.ask(data.action, data.details, data.buffers));
    },
  },
};
</script>
