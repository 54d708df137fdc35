<template>
  <div class="run-controls line" role="toolbar" aria-label="Run">
    <button class="control strong play" :disabled="!screen.running" @click="$emit('move', motion ? null : 'play')">
      <i class="mdi" :class="motion ? 'mdi-pause' : 'mdi-play'" aria-hidden="true"></i>{{ motion ? 'Pause' : 'Play' }}
    </button>
    <button class="control" :disabled="!screen.running" title="Take one step" @click="act('advance')">Step</button>
    <button v-if="screen.view === 'economies'" class="control" :disabled="!screen.running"
      title="Take one of a step's seven stages" @click="act('stage')">Stage</button>
    <button class="control" :disabled="!screen.running || screen.crashed.includes(screen.focus)"
      @click="$emit('move', 'crisis')">Run to the crisis</button>
    <button class="control" title="Back to the opening step" @click="act('reset')">Reset</button>
    <select aria-label="Speed" v-model="chosenSpeed">
      <option v-for="option in [1, 3, 10, 20, 60]" :value="option">{{ option }} step{{ option > 1 ? 's' : '' }}/s</option>
      <option :value="1000">Top speed</option>
    </select>
    <span class="seed line">
      <label for="seed" class="muted">Seed</label>
      <text-field id="seed" inputmode="numeric" :text="seed.text" :error="seed.error"
        @enter="act('set', {name: 'seed', text: $event})"></text-field>
      <button class="control quiet slim" aria-label="Random seed" title="Random seed" @click="act('new_seed')">
        <i class="mdi mdi-dice-5-outline" aria-hidden="true"></i>
      </button>
    </span>
    <span class="clock">Step <b>{{ screen.step }}</b> <span class="muted">of {{ screen.max_steps }}</span></span>
    <span class="choice push" role="group" aria-label="Tax">
      <button v-if="screen.view === 'economies'" class="control" :aria-pressed="String(!shown)"
        @click="send('focus', {tax: null})">All three</button>
      <button v-for="{tax, name} in screen.taxes" class="control" :aria-pressed="String(shown === tax)"
        @click="send('focus', {tax, bank: screen.bank ? screen.bank.bank : null})">{{ name }}</button>
    </span>
    <p v-if="seed.error" class="fault" role="alert">{{ seed.error }}</p>
  </div>
</template>

<script>
module.exports = {
  props: ['screen', 'motion', 'speed', 'send', 'act'],
  computed: {
    seed() {
      return this.screen.form.seed;
    },
    shown() {
      return this.screen.desk ? this.screen.desk.tax : this.screen.focus;
    },
    chosenSpeed: {
      get() {
        return this.speed;
      },
      set(speed) {
        this.$emit('update:speed', speed);
      },
    },
  },
};
</script>

<style>
.run-controls .play { width: 5.8rem; }
.run-controls .seed { margin-left: .4rem; }
.run-controls .seed input { width: 4.4rem; }
.run-controls .fault { flex: 100%; text-align: center; }
.run-controls .clock { min-width: 8rem; }
.run-controls .clock b { font-size: 1.2rem; }
.run-controls .choice { display: flex; }
.run-controls .choice .control:not(:first-child) { margin-left: -1px; border-top-left-radius: 0; border-bottom-left-radius: 0; }
.run-controls .choice .control:not(:last-child) { border-top-right-radius: 0; border-bottom-right-radius: 0; }
</style>
