<template>
  <div class="parameter-form">
    <p v-if="isLive" class="small muted">A change runs all three economies again, and shows the same step.</p>
    <p v-else class="notice small">A greyed-out change needs the live dashboard.</p>
    <fieldset v-for="field in form.main" :key="field.name" :disabled="!isLive && !(field.name === 'net_cascades' && hasBothLaws)">
      <parameter-field :field="field" :send="send"></parameter-field>
    </fieldset>
    <resolution-choice :screen="screen" :send="send"></resolution-choice>
    <p v-if="form.aftermath[0].error" class="fault" role="alert">{{ form.aftermath[0].error }}</p>
    <fieldset :disabled="!isLive">
      <parameter-field v-for="field in form.aftermath.slice(1)" :key="field.name" :field="field" :send="send"></parameter-field>
    </fieldset>
    <details :open="unfolded" @toggle="unfolded = $event.target.open">
      <summary>All other parameters</summary>
      <fieldset :disabled="!isLive">
        <parameter-field v-for="field in form.more" :key="field.name" :field="field" :send="send"></parameter-field>
      </fieldset>
    </details>
    <button v-if="isLive" class="control" @click="send('defaults')">Restore the defaults</button>
  </div>
</template>

<script>
module.exports = {
  props: ['screen', 'send', 'isLive'],
  data() {
    return {unfolded: this.screen.form.more.some(field => field.error || field.is_changed)};
  },
  computed: {
    form() {
      return this.screen.form;
    },
    hasBothLaws() {
      return ['net', 'gross'].every(law => this.screen.recorded.includes(`${this.form.aftermath[0].in_force} ${law}`));
    },
  },
};
</script>

<style>
.parameter-form fieldset { min-width: 0; border: 0; }
.dash .parameter-form > p { margin-bottom: .5rem; }
.parameter-form .resolution { justify-content: space-between; padding: .5rem 0; border-top: 1px solid var(--rule); }
.parameter-form > button { margin-top: .5rem; }
</style>
