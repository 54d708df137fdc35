<template>
  <div>
    <p class="small muted" style="margin-bottom: .5rem">A change starts all three economies again.</p>
    <parameter-field v-for="field in form.main" :key="field.name" :field="field" :act="act"></parameter-field>
    <details :open="unfolded" @toggle="unfolded = $event.target.open">
      <summary>All other parameters</summary>
      <parameter-field v-for="field in form.more" :key="field.name" :field="field" :act="act"></parameter-field>
    </details>
    <button class="control" style="margin-top: .5rem" @click="act('defaults')">Restore the defaults</button>
  </div>
</template>

<script>
module.exports = {
  props: ['form', 'act'],
  data() {
    return {unfolded: this.form.more.some(field => field.error || field.is_changed)};
  },
};
</script>
