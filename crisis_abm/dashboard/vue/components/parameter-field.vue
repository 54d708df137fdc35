<template>
  <div class="parameter" :class="{changed: field.is_changed, idle: field.idle}">
    <label :for="id">{{ field.label || field.name }} <span v-if="field.symbol !== field.label" class="muted">{{ field.symbol }}</span></label>
    <input v-if="field.is_switch" :id="id" type="checkbox" :checked="field.in_force === 'true'"
      :aria-describedby="id + '-help'" @change="enter(String($event.target.checked))">
    <select v-else-if="field.choices.length" :id="id" :value="field.in_force" :aria-describedby="id + '-help'"
      @change="enter($event.target.value)">
      <option v-for="choice in field.choices">{{ choice }}</option>
    </select>
    <text-field v-else :id="id" :text="field.text" :error="field.error" :title="field.allowed"
      :aria-describedby="id + '-help'" @enter="enter"></text-field>
    <p :id="id + '-help'" class="small muted">{{ field.help }}<i v-if="field.idle">{{ field.idle }}</i></p>
    <p v-if="field.error" class="fault" role="alert">{{ field.error }}</p>
    <p v-if="field.warning" class="notice small" role="status">{{ field.warning }}</p>
  </div>
</template>

<script>
module.exports = {
  props: ['field', 'send'],
  computed: {
    id() {
      return 'parameter-' + this.field.name;
    },
  },
  mounted() {
    if (this.field.error) this.$el.scrollIntoView({block: 'nearest'});
  },
  methods: {
    enter(text) {
      this.send('set', {name: this.field.name, text});
    },
  },
};
</script>

<style>
.parameter { display: grid; grid-template-columns: 1fr 5.5rem; align-items: center; gap: .1rem .5rem; padding: .35rem 0; border-top: 1px solid var(--rule); }
.parameter label { font-weight: 500; }
.parameter.changed label::after { content: " •"; color: #b86e00; }
.parameter input { justify-self: end; text-align: right; }
.dash .parameter input[type="text"] { width: 100%; height: 1.9rem; }
.parameter.idle :is(label, input) { color: var(--muted); font-weight: 400; }
.parameter p i { display: block; }
.parameter p { grid-column: span 2; }
</style>
