<template>
  <div><slot :answer="answer"></slot></div>
</template>

<script>
// Keeps the answer to a question that changes, as the step does. It skips all but the latest.
module.exports = {
  props: ['ask', 'action', 'details'], // no details, no question
  data: () => ({answer: null}),
  computed: {
    question() {
      return JSON.stringify(this.details);
    },
  },
  watch: {question: {handler: 'update', immediate: true}},
  methods: {
    async update() {
      if (!this.details) this.answer = null;
      if (!this.details || this.isAsking) return;
      const {question, details} = this;
      this.isAsking = true;
      const answer = await this.ask(this.action, details);
      this.isAsking = false;
      const isLatest = question === this.question;
      if (isLatest || (this.details && !answer.fault)) {
        this.answer = Object.freeze({...answer, asked: details});
        this.$emit('answer', this.answer);
      }
      if (!isLatest) this.update();
    },
  },
};
</script>
