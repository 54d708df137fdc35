<template>
  <div class="policy-form stack">
    <p v-if="!isLive" class="notice small">Other policies need the live dashboard: <code>crisis-abm dashboard</code>.</p>
    <fieldset v-for="([policy, ...fields], panel) in screen.form.panels" :disabled="!isLive"
      :style="{borderColor: screen.economies[panel].colour}" :aria-label="`Panel ${panel + 1}`">
      <select :aria-label="`Policy of panel ${panel + 1}`" :value="policy.in_force"
        @change="send('set', {name: policy.name, text: $event.target.value})">
        <option v-for="name in policy.choices" :value="name">{{ policy.titles[name] }}</option>
      </select>
      <parameter-field v-for="field in fields" :key="policy.in_force + field.name" :field="field" :send="send"></parameter-field>
    </fieldset>
  </div>
</template>

<script>
module.exports = {props: ['screen', 'send', 'isLive']};
</script>

<style>
.policy-form fieldset { min-width: 0; padding-left: .7rem; border: 0; border-left: 5px solid; }
.dash .policy-form select { width: 100%; font-weight: 500; }
.policy-form .parameter { border: 0; padding-bottom: 0; }
</style>
