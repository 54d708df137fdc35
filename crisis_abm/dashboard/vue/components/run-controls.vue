<template>
  <div class="run-controls stack" :class="{unfolded: isUnfolded || seed.error}" role="toolbar" aria-label="Run">
    <div class="line">
      <button class="control strong play" :disabled="player.isOver" @click="player.motion ? player.pause() : player.move('play')">
        <i class="mdi" :class="player.motion ? 'mdi-pause' : 'mdi-play'" aria-hidden="true"></i>{{ player.motion ? 'Pause' : 'Play' }}
      </button>
      <button class="control" :disabled="!player.step" title="Go back one step" @click="player.goTo(player.from() - 1)">Back</button>
      <button class="control" :disabled="player.isOver" title="Take one step" @click="player.nextStep()">Step</button>
      <button v-if="place.view === 'economies'" class="control extra" :disabled="player.isOver"
        title="Take one of a step's seven stages" @click="player.nextStage()">Stage</button>
      <button class="control" :disabled="player.nextCrisis === null" :aria-label="toCrisis" @click="player.move('crisis')">
        <span class="wide">{{ toCrisis }}</span><span class="narrow">{{ screen.aftermath ? toCrisis : 'To the crisis' }}</span>
      </button>
      <button class="control quiet narrow push" aria-label="More controls" :aria-expanded="String(isUnfolded)" @click="isUnfolded = !isUnfolded">
        <i class="mdi mdi-dots-horizontal" aria-hidden="true"></i>
      </button>
      <button class="control extra" title="Back to the opening step" @click="player.reset()">Reset</button>
      <select class="extra" aria-label="Speed" v-model="player.speed">
        <option v-for="option in [1, 3, 10, 20, 60]" :value="option">{{ option }} step{{ option > 1 ? 's' : '' }}/s</option>
        <option :value="300">Top speed</option>
      </select>
      <span class="seed line extra" :title="isLive ? null : 'Another seed needs the live dashboard'">
        <label for="seed" class="muted">Seed</label>
        <text-field id="seed" inputmode="numeric" :text="seed.text" :error="seed.error" :disabled="!isLive"
          @enter="send('set', {name: 'seed', text: $event})"></text-field>
        <button v-if="isLive" class="control quiet slim" aria-label="Random seed" title="Random seed" @click="send('new_seed')">
          <i class="mdi mdi-dice-5-outline" aria-hidden="true"></i>
        </button>
      </span>
      <span class="choice push" :class="{extra: place.view === 'economies'}" role="group" aria-label="Economy">
        <button v-if="place.view === 'economies'" class="control" :aria-pressed="String(shown === null)"
          @click="Object.assign(place, {focus: null, bank: null, what_if: false})">All three</button>
        <button v-for="({name, short}, panel) in screen.economies" class="control" :aria-pressed="String(shown === panel)"
          :aria-label="name" @click="place.focus = panel">
          <span class="wide">{{ hasLongNames ? short : name }}</span><span class="narrow">{{ short }}</span>
        </button>
      </span>
      <label class="line extra narrow"><input type="checkbox" v-model="place.predict">Predict first</label>
      <p v-if="seed.error" class="fault" role="alert">{{ seed.error }}</p>
    </div>
    <div class="line timing">
      <run-timeline :screen="screen" :place="place" :player="player"></run-timeline>
      <resolution-choice class="wide" :screen="screen" :send="send"></resolution-choice>
      <label class="line wide" title="Hide each result until you have guessed it"><input type="checkbox" v-model="place.predict">Predict first</label>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ['screen', 'place', 'player', 'send', 'isLive'],
  data: () => ({isUnfolded: false}),
  computed: {
    seed() {
      return this.screen.form.seed;
    },
    toCrisis() {
      return this.screen.aftermath ? 'Next crisis' : 'Run to the crisis';
    },
    shown() {
      return this.place.view === 'desk' ? this.place.focus ?? this.screen.economies.length - 1 : this.place.focus;
    },
    hasLongNames() {
      return this.screen.economies.map(economy => economy.name).join('').length > 36;
    },
  },
};
</script>

<style>
.dash .run-controls { flex: none; gap: .2rem; margin-bottom: -.3rem; }
.run-controls .play { width: 5.8rem; }
.run-controls .seed { margin-left: .4rem; }
.run-controls .seed input { width: 4.4rem; }
.run-controls .fault { flex: 100%; text-align: center; }
.run-controls .choice { display: flex; }
.run-controls .choice .control:not(:first-child) { margin-left: -1px; border-top-left-radius: 0; border-bottom-left-radius: 0; }
.run-controls .choice .control:not(:last-child) { border-top-right-radius: 0; border-bottom-right-radius: 0; }
.dash .run-controls .timing { gap: .2rem 1rem; }
@media (max-width: 640px) {
  .dash .run-controls:not(.unfolded) .extra { display: none; }
  .run-controls .extra, .run-controls .choice { order: 1; }
  .run-controls .choice { flex: 100%; }
  .run-controls .choice .control { flex: 1; }
}
</style>
