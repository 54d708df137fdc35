<template>
  <div class="run-controls line" :class="{unfolded: isUnfolded}" role="toolbar" aria-label="Run">
    <div class="usual">
      <button class="control strong play" :disabled="player.isOver" @click="player.motion ? player.pause() : player.move('play')">
        <i class="mdi" :class="player.motion ? 'mdi-pause' : 'mdi-play'" aria-hidden="true"></i>{{ player.motion ? 'Pause' : 'Play' }}
      </button>
      <button class="control" :disabled="player.nextCrisis === null" :aria-label="toCrisis" @click="player.move('crisis')">
        <span class="wide">{{ toCrisis }}</span><span class="narrow">{{ screen.aftermath ? toCrisis : 'To the crisis' }}</span>
      </button>
      <button class="control" title="Back to the opening step" @click="player.reset()">Reset</button>
      <run-timeline :screen="screen" :place="place" :player="player"></run-timeline>
      <button class="control quiet push fold" aria-label="More controls" :aria-expanded="String(isUnfolded)" @click="isUnfolded = !isUnfolded">
        <i class="mdi mdi-dots-horizontal" aria-hidden="true"></i><span>More <span class="wide">controls</span></span>
      </button>
    </div>
    <div v-if="isUnfolded || isDesk || hasRule || hasPredicted" class="line more">
      <template v-if="isUnfolded">
        <button class="control" :disabled="!player.step" title="Go back one step" @click="player.goTo(player.from() - 1)">Back</button>
        <button class="control" :disabled="player.isOver" title="Take one step" @click="player.nextStep()">Step</button>
        <button v-if="!isDesk" class="control" :disabled="player.isOver" title="Take one of a step's seven stages"
          @click="player.nextStage()">Stage</button>
        <select aria-label="Speed" v-model="player.speed">
          <option v-for="option in [1, 3, 10, 20, 60]" :value="option">{{ option }} step{{ option > 1 ? 's' : '' }}/s</option>
          <option :value="300">Top speed</option>
        </select>
        <span class="seed line" :title="isLive ? null : 'Another seed needs the live dashboard'">
          <label for="seed" class="muted">Seed</label>
          <text-field id="seed" inputmode="numeric" :text="seed.text" :error="seed.error" :disabled="!isLive"
            @enter="send('set', {name: 'seed', text: $event})"></text-field>
          <button v-if="isLive" class="control quiet slim" aria-label="Random seed" title="Random seed" @click="send('new_seed')">
            <i class="mdi mdi-dice-5-outline" aria-hidden="true"></i>
          </button>
        </span>
      </template>
      <span v-if="isDesk || (isUnfolded && place.focus !== null)" key="choice" class="choice" role="group" aria-label="Economy">
        <button v-for="({name, short}, panel) in screen.economies" class="control" :aria-pressed="String(shown === panel)"
          :aria-label="name" @click="place.focus = panel">{{ hasLongNames ? short : name }}</button>
      </span>
      <resolution-choice v-if="isUnfolded || hasRule" :screen="screen" :send="send"></resolution-choice>
      <label v-if="isUnfolded || hasPredicted" key="predict" class="line" title="Hide each result until you have guessed it">
        <input type="checkbox" v-model="place.predict">Predict first
      </label>
      <p v-if="seed.error" class="fault" role="alert">{{ seed.error }}</p>
    </div>
  </div>
</template>

<script>
// What a presenter needs is always there. The rest is folded away, unless the link uses it.
module.exports = {
  props: ['screen', 'place', 'player', 'send', 'isLive'],
  data() {
    return {isUnfolded: Boolean(this.place.stage || this.screen.form.seed.error), hasRule: false, hasPredicted: false};
  },
  created() {
    // A control that is in use stays in view, also once it has been put back.
    this.$watch('screen.aftermath', aftermath => (this.hasRule ||= Boolean(aftermath)), {immediate: true});
    this.$watch('place.predict', predict => (this.hasPredicted ||= predict), {immediate: true});
  },
  computed: {
    seed() {
      return this.screen.form.seed;
    },
    isDesk() {
      return this.place.view === 'desk';
    },
    toCrisis() {
      return this.screen.aftermath ? 'Next crisis' : 'Run to the crisis';
    },
    hasLongNames() {
      return this.screen.economies.map(economy => economy.name).join('').length > 36;
    },
    shown() {
      return this.place.focus ?? this.screen.economies.length - 1;
    },
  },
};
</script>

<style>
.dash .run-controls { flex: none; gap: .3rem .4rem; margin-bottom: -.3rem; }
.run-controls .usual { display: contents; }
.run-controls.unfolded .more { flex: 100%; }
.run-controls:not(.unfolded) .fold { order: 1; }
.run-controls .play { width: 5.8rem; }
.run-controls .timeline { min-width: min(100%, 20rem); margin: 0 .6rem; }
.run-controls:not(.unfolded) .timeline.goes-on { flex-basis: 100%; order: 2; margin: 0; }
.run-controls .seed { margin-left: .4rem; }
.run-controls .seed input { width: 4.4rem; }
.run-controls .fault { flex: 100%; text-align: center; }
.run-controls .choice { display: flex; }
.run-controls .choice .control:not(:first-child) { margin-left: -1px; border-top-left-radius: 0; border-bottom-left-radius: 0; }
.run-controls .choice .control:not(:last-child) { border-top-right-radius: 0; border-bottom-right-radius: 0; }
.run-controls :is(.choice, .resolution) { margin-right: .6rem; }
@container main (max-width: 60rem) {
  .dash .run-controls { row-gap: 0; }
  .run-controls .timeline { order: 2; margin: 0; }
  .run-controls .more { order: 3; margin: .2rem 0; }
}
@media (max-width: 640px) {
  .dash .run-controls .usual .control { padding: 0 .45rem; }
  .run-controls .play { width: 5.2rem; }
}
</style>
