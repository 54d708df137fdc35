<template>
  <div class="question stress stack">
    <form @submit.prevent="ask">
      <template v-for="(choices, name) in lists" v-if="isShown(name)">
        <label>
          {{ labels[name] }}
          <select v-model="texts[name]" :aria-label="labels[name]">
            <option v-for="(label, value) in choices" :value="value">{{ label }}</option>
          </select>
        </label>
        <label v-if="name === 'shock' && isShown('price_shock')" class="prices">
          Share by which prices fall<input type="text" v-model="texts.price_shock" placeholder="0.1, or Bonds=0.1; Shares=0.3">
        </label>
      </template>
      <label v-for="(usual, name) in numbers" v-if="isShown(name)">
        {{ labels[name] }}<input type="text" inputmode="decimal" v-model="texts[name]" :placeholder="usual">
      </label>
      <div v-if="texts.shock === 'banks'" class="banks" role="group" aria-label="Banks to shock">
        <span class="heading">Banks to shock</span>
        <label v-for="name in data.report.names" class="tick"><input type="checkbox" :value="name" v-model="shocked">{{ name }}</label>
      </div>
      <file-slot v-if="texts.shock === 'scenarios'" kind="scenarios" heading="Scenarios" :data="data" :send="send">
        Columns: scenario, bank (or *), and distress, asset_shock or loss.{{ hasHoldings ? ' For prices: asset (or *) and price_shock.' : '' }}
      </file-slot>
      <button class="control strong">Run</button>
    </form>
    <progress v-if="data.working.includes('stress')"></progress>
    <p v-else-if="data.stress && data.stress.error" class="notice message" role="alert">{{ data.stress.error }}</p>
    <iframe v-else-if="data.stress" title="Stress test" sandbox="" :srcdoc="data.stress.page"></iframe>
  </div>
</template>

<script>
// The options of `crisis-abm stress` as a form, and its report.
module.exports = {
  props: ['data', 'send'],
  data: () => ({
    numbers: {
      distress: '1', asset_shock: 'such as 0.1', recovery: 'default', external_recovery: 'optional', interbank_recovery: 'optional',
      max_leverage: 'default', impact: 'default',
    },
    labels: {
      model: 'Model', shock: 'Shock', sweep: 'Sweep', seniority: 'Creditors rank', distress: 'Size, 0 to 1',
      asset_shock: 'Share lost', recovery: 'Recovery', external_recovery: 'α, external', interbank_recovery: 'β, interbank',
      impact_form: 'Form of impact', max_leverage: 'Leverage limit', impact: 'Impact, κ',
    },
    texts: {model: '', shock: '', sweep: '', seniority: '', impact_form: ''},
    shocked: [],
  }),
  computed: {
    hasLoans() {
      return Boolean(this.data.report.page);
    },
    hasHoldings() {
      return Boolean(this.data.uploads.holdings || this.data.uploads.markets);
    },
    sells() {
      return this.hasHoldings && ['', ...this.data.models_on_holdings].includes(this.texts.model);
    },
    lists() {
      const models = Object.entries(this.data.models).filter(([name]) => this.hasHoldings || !this.data.models_on_holdings.includes(name));
      return {
        model: {'': 'All, side by side', ...(this.hasLoans && Object.fromEntries(models))},
        shock: {
          '': 'Each bank in turn', banks: 'Chosen banks', assets: 'All external assets',
          ...(this.hasHoldings && {prices: 'A fall in prices'}), scenarios: 'A file of scenarios',
        },
        sweep: {'': 'Nothing', shock: 'The shock', ...(this.hasLoans && {recovery: 'Recovery'}), ...(this.sells && {impact: 'The impact'})},
        seniority: {'': 'Equally', 'external-first': 'External first'},
        impact_form: {'': 'As in the file', 'square-root': 'Square root', linear: 'Linear'},
      };
    },
  },
  watch: {
    lists(lists) { // a choice goes with the file that it needs
      for (const name in lists) if (!(this.texts[name] in lists[name])) this.texts[name] = '';
    },
  },
  methods: {
    isShown(name) {
      const {model, shock} = this.texts;
      if (name === 'model') return this.hasLoans;
      if (name === 'distress') return shock === 'banks';
      if (name === 'asset_shock') return shock === 'assets';
      if (name === 'price_shock') return shock === 'prices';
      if (name === 'max_leverage' || name.startsWith('impact')) return this.sells;
      if (name === 'recovery') return this.hasLoans && !model.endsWith('debtrank');
      return model === 'clearing' || !(name === 'seniority' || name.endsWith('_recovery'));
    },
    ask() {
      const texts = Object.fromEntries(Object.entries(this.texts).filter(([name]) => this.isShown(name)));
      this.send('data', {verb: 'stress', texts, banks: this.shocked});
    },
  },
};
</script>

<style>
.question.stress select { width: auto; }
.question.stress input[type="text"] { width: 5rem; }
.question.stress .prices input[type="text"] { width: 14rem; }
.question.stress .banks { flex: 1 1 40rem; }
.question.stress .file-slot { flex: 1 1 20rem; }
.question.stress .file-slot label { flex-direction: row; }
.question.stress iframe { min-height: 18rem; }
</style>
