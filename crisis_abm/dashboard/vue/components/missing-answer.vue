<template>
  <p class="notice line" role="status">
    {{ answer.fault || answer.missing }}
    <button v-for="step in answer.stops" class="control slim" @click="player.goTo(step)">{{ step }}</button>
  </p>
</template>

<script>
// In place of an answer that failed, or that a lesson's file does not hold.
module.exports = {props: ['answer', 'player']};
</script>
