<template>
  <div class="parameter-form">
    <p v-if="isLive" class="small muted">A change runs all three economies again, and shows the same step.</p>
    <p v-else class="notice small">This file has both values of net_cascades. Any other change needs the live dashboard.</p>
    <fieldset v-for="field in form.main" :key="field.name" :disabled="!isLive && field.name !== 'net_cascades'">
      <parameter-field :field="field" :send="send"></parameter-field>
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
  props: ['form', 'send', 'isLive'],
  data() {
    return {unfolded: this.form.more.some(field => field.error || field.is_changed)};
  },
};
</script>

<style>
.parameter-form fieldset { min-width: 0; border: 0; }
.dash .parameter-form > p { margin-bottom: .5rem; }
.parameter-form > button { margin-top: .5rem; }
</style>
