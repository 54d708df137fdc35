<template>
  <label class="resolution line">
    <span>After a default</span>
    <select :value="field.in_force" @change="send('set', {name: field.name, text: $event.target.value})">
      <option v-for="name in field.choices" :value="name" :disabled="!isOffered(name)">
        {{ field.titles[name] }}{{ isOffered(name) ? '' : ' (live only)' }}
      </option>
    </select>
  </label>
</template>

<script>
module.exports = {
  props: ['screen', 'send'],
  computed: {
    field() {
      return this.screen.form.aftermath[0];
    },
  },
  methods: {
    // A lesson's file lists the runs that it holds.
    isOffered(name) {
      const {recorded, law} = this.screen;
      return !recorded || recorded.includes(`${name} ${law}`);
    },
  },
};
</script>

<style>
.dash .resolution { flex: none; flex-wrap: nowrap; font-weight: 500; white-space: nowrap; }
.dash .resolution select { width: 12.4rem; font-weight: 500; color: var(--accent); border: 2px solid var(--accent); }
</style>
