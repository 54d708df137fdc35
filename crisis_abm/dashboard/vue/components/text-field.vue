<template>
  <input type="text" v-model="draft" autocomplete="off" spellcheck="false" maxlength="200"
    :aria-invalid="String(Boolean(error))" @change="$emit('enter', draft)">
</template>

<script>
// Keeps what is being typed while frames come in, and reports it on Enter or on leaving.
module.exports = {
  props: ['text', 'error'],
  data() {
    return {draft: this.text};
  },
  watch: {
    text(text) {
      this.draft = text;
    },
  },
};
</script>
