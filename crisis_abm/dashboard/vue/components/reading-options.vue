<template>
  <div class="reading stack">
    <label>
      <span>A matrix's rows, or edges' sources, are <code>--direction</code></span>
      <select :value="options.direction || ''" @change="set('direction', $event.target.value)">
        <option value="">not stated</option>
        <option value="borrower-to-lender">borrowers</option>
        <option value="lender-to-borrower">lenders</option>
      </select>
    </label>
    <label v-for="(label, name) in switches" v-if="name !== 'rescale' || options.reconstruct">
      <span>{{ label }} <code>{{ flag(name) }}</code></span>
      <input type="checkbox" :checked="options[name]" @change="set(name, $event.target.checked)">
    </label>
    <label v-if="options.reconstruct">
      <span>Estimate by <code>--method</code></span>
      <select :value="options.method || ''" @change="set('method', $event.target.value)">
        <option value="">maximum entropy</option>
        <option value="minimum-density">minimum density</option>
        <option value="fitness">fitness model</option>
      </select>
    </label>
    <label v-for="([label, example], name) in fields">
      <span>{{ label }} <code>{{ flag(name) }}</code></span>
      <text-field :text="options[name] || ''" :placeholder="example" @enter="set(name, $event)"></text-field>
    </label>
    <details>
      <summary>Columns, sheets and formats</summary>
      <label v-for="name in ['by_position', 'reverse_negative', 'fill_gaps', 'keep_sums']">
        <code>{{ flag(name) }}</code>
        <input type="checkbox" :checked="options[name]" @change="set(name, $event.target.checked)">
      </label>
      <label>
        <code>--decimal</code>
        <select :value="options.decimal || ''" @change="set('decimal', $event.target.value)">
          <option value="">detect</option><option>point</option><option>comma</option>
        </select>
      </label>
      <label v-for="name in ['amount_scale', 'encoding', 'exposures_sheet', 'banks_sheet', ...columnOptions]">
        <code>{{ flag(name) }}{{ roles.includes(name) ? '-column' : '' }}</code>
        <text-field :text="options[name] || ''" :placeholder="name === 'amount_scale' ? '1' : 'detect'" @enter="set(name, $event)"></text-field>
      </label>
    </details>
  </div>
</template>

<script>
// Each control shows its flag, because that is what the messages about a file call it.
module.exports = {
  props: ['options', 'roles', 'send'],
  data: () => ({
    switches: {
      gross: 'Do not net the exposures',
      drop_invalid: 'Leave out invalid rows',
      reconstruct: 'Estimate from totals',
      rescale: 'Scale liabilities to assets',
      by_period: 'Each period in turn',
    },
  }),
  computed: {
    fields() {
      const {reconstruct, method, correlation} = this.options;
      const isDrawn = reconstruct && method;
      return {
        ...(isDrawn && {draws: ['Networks', '100']}),
        ...(isDrawn && method === 'fitness' && {links: ['Links', '6 a bank']}),
        period: ['One period', 'such as 2019-Q4'],
        where: ['Only some rows', 'column=value; …'],
        correlation: ['Joint defaults', 'such as 0.3'],
        ...((isDrawn || correlation) && {seed: ['Of the draws', '0']}),
      };
    },
    columnOptions() {
      return this.roles.map(role => (role === 'period' ? 'period_column' : role)); // --period is another
    },
  },
  methods: {
    flag: name => '--' + name.replaceAll('_', '-'),
    set(name, value) {
      this.send('data', {verb: 'option', name, value});
    },
  },
};
</script>

<style>
.dash .reading { gap: .3rem; font-size: .93rem; }
.reading label { display: flex; align-items: center; justify-content: space-between; gap: .5rem; min-height: 1.6rem; }
.reading details label { margin-top: .2rem; }
.dash .reading select, .dash .reading input[type="text"] { flex: none; width: 8.2rem; height: 1.9rem; }
.v-application .dash .reading code { padding: 0; font-size: .75rem !important; color: var(--muted) !important; white-space: nowrap; }
</style>
