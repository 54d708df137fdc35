<template>
  <div class="question stack">
    <form @submit.prevent="ask">
      <template v-if="verb === 'quote'">
        <label>Borrower<select v-model="texts.borrower"><option v-for="name in names" :value="name">{{ name }}</option></select></label>
        <label v-for="(label, name) in terms">
          {{ label }}<input type="text" v-model="texts[name]" :placeholder="name === 'amount' || name === 'zeta' ? '' : 'optional'">
        </label>
        <label class="tick" title="Add the loan to the net network without netting again, as in the paper's equation">
          <input type="checkbox" v-model="onTop">On top
        </label>
        <button class="control strong">Quote</button>
      </template>
      <template v-else>
        <div class="banks" role="group" aria-label="Banks to shock">
          <span class="heading">Banks to shock</span>
          <label v-for="name in names" class="tick"><input type="checkbox" :value="name" v-model="shocked">{{ name }}</label>
        </div>
        <label>Distress, 0 to 1<input type="text" v-model="distress"></label>
        <button type="button" class="control" @click="shocked = shocked.length ? [] : [...names]">{{ shocked.length ? 'Clear' : 'All banks' }}</button>
        <button class="control strong" :disabled="!shocked.length">Shock</button>
      </template>
    </form>
    <progress v-if="data.working.includes(verb)"></progress>
    <p v-else-if="answer && answer.error" class="fault" role="alert">{{ answer.error }}</p>
    <template v-else-if="answer">
      <p>{{ answer.summary }}</p>
      <div class="rows" tabindex="0">
        <table aria-label="Answer">
          <tr><th v-for="[heading, , isNumber] in answer.columns" :class="{number: isNumber}">{{ heading }}</th></tr>
          <tr v-for="(_, row) in answer.columns[0][1]">
            <td v-for="[, cells, isNumber] in answer.columns" :class="{number: isNumber}">{{ cells[row] }}</td>
          </tr>
        </table>
      </div>
    </template>
  </div>
</template>

<script>
// A form for a quote or a shock on the user's own data, and the table that answers it.
module.exports = {
  props: ['verb', 'data', 'send'],
  data() {
    return {
      terms: {amount: 'Amount', zeta: 'ζ', maturity: 'Maturity, years', hazard_rate: 'Hazard rate', discount_rate: 'Discount rate'},
      texts: {borrower: this.data.report.names[0], amount: '', zeta: this.data.zeta},
      onTop: false,
      shocked: [],
      distress: '1',
    };
  },
  computed: {
    names() {
      return this.data.report.names;
    },
    answer() {
      return this.data[this.verb];
    },
  },
  methods: {
    ask() {
      const {verb, texts, onTop, shocked, distress} = this;
      this.send('data', verb === 'quote' ? {verb, texts, on_top: onTop} : {verb, banks: shocked, distress});
    },
  },
};
</script>

<style>
.question .rows { overflow: auto; }
.question th { position: sticky; top: 0; background: var(--wash); }
.question th, .question td { padding: .2rem .6rem; border-bottom: 1px solid #e9ecef; }
</style>
