<template>
  <form class="predict stack" @submit.prevent="$emit('reveal', guesses)">
    <label v-for="({text, options}, number) in questions" class="line">
      <span>{{ text }}</span>
      <select v-model="guesses[number]" required>
        <option value="" disabled>Choose</option>
        <option v-for="option in options">{{ option }}</option>
      </select>
    </label>
    <button class="control strong">Reveal</button>
  </form>
</template>

<script>
// Stands in for a result until each question has a guess.
module.exports = {
  props: ['questions'],
  data() {
    return {guesses: this.questions.map(() => '')};
  },
};
</script>

<style>
.dash .predict { flex: 1; align-items: center; justify-content: center; padding: .5rem; margin: .3rem 0; background: var(--wash); border-radius: .4rem; }
.dash .predict label { justify-content: center; }
</style>
