<template>
  <span><component v-for="(part, at) in text.split('**')" :key="at" :is="at % 2 ? 'b' : 'span'">{{ part }}</component></span>
</template>

<script>
// A sentence of the lesson, in which **a word** in stars is bold.
module.exports = {props: ['text']};
</script>
