<template>
  <div class="question stress stack">
    <form @submit.prevent="ask">
      <label v-for="(choices, name) in lists" v-if="isShown(name)">
        {{ labels[name] }}
        <select v-model="texts[name]" :aria-label="labels[name]">
          <option v-for="(label, value) in choices" :value="value">{{ label }}</option>
        </select>
      </label>
      <label v-for="(usual, name) in numbers" v-if="isShown(name)">
        {{ labels[name] }}<input type="text" inputmode="decimal" v-model="texts[name]" :placeholder="usual">
      </label>
      <div v-if="texts.shock === 'banks'" class="banks" role="group" aria-label="Banks to shock">
        <span class="heading">Banks to shock</span>
        <label v-for="name in data.report.names" class="tick"><input type="checkbox" :value="name" v-model="shocked">{{ name }}</label>
      </div>
      <file-slot v-if="texts.shock === 'scenarios'" kind="scenarios" heading="Scenarios" :data="data" :send="send">
        Columns: scenario, bank (or *), and distress, asset_shock or loss.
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
  data: ({data}) => ({
    lists: {
      model: {'': 'All, side by side', ...data.models},
      shock: {'': 'Each bank in turn', banks: 'Chosen banks', assets: 'All external assets', scenarios: 'A file of scenarios'},
      sweep: {'': 'Nothing', shock: 'The shock', recovery: 'Recovery'},
      seniority: {'': 'Equally', 'external-first': 'External first'},
    },
    numbers: {distress: '1', asset_shock: 'such as 0.1', recovery: 'default', external_recovery: 'optional', interbank_recovery: 'optional'},
    labels: {
      model: 'Model', shock: 'Shock', sweep: 'Sweep', seniority: 'Creditors rank', distress: 'Size, 0 to 1',
      asset_shock: 'Share lost', recovery: 'Recovery', external_recovery: 'α, external', interbank_recovery: 'β, interbank',
    },
    texts: {model: '', shock: '', sweep: '', seniority: ''},
    shocked: [],
  }),
  methods: {
    isShown(name) {
      const {model, shock} = this.texts;
      if (name === 'distress') return shock === 'banks';
      if (name === 'asset_shock') return shock === 'assets';
      if (name === 'recovery') return !model.endsWith('debtrank');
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
.question.stress .banks { flex: 1 1 40rem; }
.question.stress .file-slot { flex: 1 1 20rem; }
.question.stress .file-slot label { flex-direction: row; }
.question.stress iframe { min-height: 18rem; }
</style>
