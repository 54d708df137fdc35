<template>
  <div class="runs stack">
    <p v-if="!isLive" class="muted line">
      This file has {{ study.total }} seeds, from seed {{ study.first_seed }}. Others need the live dashboard.
      <resolution-choice class="push" :screen="screen" :send="send"></resolution-choice>
    </p>
    <form v-else class="line" @submit.prevent="send('start_runs', {text: seeds, step})">
      <button v-if="runs.running" key="cancel" type="button" class="control strong go" @click="send('cancel_runs')">Cancel</button>
      <button v-else key="start" class="control strong go">Start</button>
      <input id="seeds" type="text" inputmode="numeric" v-model="seeds" :disabled="runs.running"
        :aria-invalid="String(Boolean(runs.seeds.error))">
      <label for="seeds">seeds, each under all three policies</label>
      <span v-if="runs.seeds.error" class="fault" role="alert">{{ runs.seeds.error }}</span>
      <resolution-choice class="push" :screen="screen" :send="send"></resolution-choice>
      <template v-if="study">
        <span class="count">{{ runs.done }} of {{ study.total }} done{{ !runs.running && runs.done < study.total ? ', stopped' : '' }}</span>
        <span class="muted">from seed {{ study.first_seed }}</span>
        <progress :value="runs.done" :max="study.total"></progress>
        <button type="button" class="control" :disabled="!runs.done" @click="send('download', {what: 'runs'})">Download the runs</button>
      </template>
    </form>
    <p v-if="runs.failure" class="notice" role="alert">{{ runs.failure }}</p>
    <p v-if="study && study.is_stale" class="notice">These runs have the earlier settings. Start again for the new ones.</p>
    <seed-standing v-if="runs.done" :standings="runs.standings" :study="study"></seed-standing>
    <p v-else>One run proves little: luck decides when a bank fails. What do you expect over many?</p>
    <div class="grid card">
      <span></span>
      <div v-for="measure in runs.measures">
        <h2>{{ measure.title }}</h2>
        <p class="small muted">{{ measure.note }}</p>
      </div>
      <template v-for="{tax, name, colour} in (study || screen).economies">
        <div class="name" :style="{borderColor: colour}">
          <h2>{{ name }}</h2>
          <p class="small muted">{{ runs.defaults[tax] }}</p>
        </div>
        <figure v-for="measure in runs.measures" :aria-label="`${name}: ${measure.title}`">
          <template v-if="measure.taxes[tax]">
            <figcaption class="small">
              mean <b>{{ measure.taxes[tax].mean }}</b> <span class="muted">{{ measure.taxes[tax].error }}</span>
              <span v-if="measure.taxes[tax].largest" class="largest">largest <b>{{ measure.taxes[tax].largest }}</b></span>
            </figcaption>
            <div class="bins">
              <i v-for="(height, bin) in measure.taxes[tax].heights" :title="`Runs: ${measure.taxes[tax].counts[bin]}`"
                :style="{height: height + '%', minHeight: height ? '2px' : 0, background: colour}"></i>
              <span class="mean" :style="{left: measure.taxes[tax].mean_at + '%'}"></span>
              <span v-if="measure.taxes[tax].own_at !== null" class="own-seed" :style="{left: measure.taxes[tax].own_at + '%'}"></span>
            </div>
          </template>
          <div v-else class="bins none small muted">{{ runs.done ? 'No such run' : runs.running ? 'Starting…' : 'Press Start' }}</div>
          <div class="ticks"><span v-for="tick in measure.x" :style="{left: tick.at + '%'}">{{ tick.label }}</span></div>
        </figure>
      </template>
    </div>
    <p class="small muted">
      Bars show shares of runs, on one scale in each column. The dashed line is the mean; ± is its standard error.
      <template v-if="study">◆ is seed {{ study.seed }}, where a chart counts its run.</template>
      <template v-if="aftermath">
        Runs last {{ aftermath.steps }} steps, and a wage is {{ aftermath.wage }}. {{ aftermath.caption }}
        A recession is unemployment above {{ aftermath.recession }}%{{ aftermath.can_close ? ', which grows steeply with closure_steps' : '' }}.
      </template>
      Cascades run on {{ (study || screen).law }} debts: <i>net_cascades</i>, under Parameters.
    </p>
  </div>
</template>

<script>
module.exports = {
  props: ['screen', 'step', 'send', 'isLive'],
  data() {
    return {seeds: this.isLive ? this.screen.runs.seeds.text : ''};
  },
  watch: {
    'runs.seeds.text'(text) {
      this.seeds = text;
    },
  },
  computed: {
    runs() {
      return this.screen.runs;
    },
    aftermath() {
      return (this.study || this.screen).aftermath;
    },
    study() {
      return this.runs.study;
    },
  },
};
</script>

<style>
.runs { flex: 1; }
.runs .go { width: 5.8rem; }
.runs progress { width: 7rem; }
.runs input { width: 5rem; }
.runs p b { font-weight: 500; }
.runs .own-seed { position: absolute; top: .15rem; width: .65rem; height: .65rem; margin-left: -.325rem; background: var(--ink); outline: 1px solid white; transform: rotate(45deg); }
.runs .grid {
  flex: 1 0 21rem; display: grid; gap: .5rem 2rem; padding: .8rem 1.6rem .5rem 1rem; max-height: 62rem;
  grid-template: auto repeat(3, 1fr) / 10.5rem repeat(3, 1fr);
}
.runs .name { align-self: center; padding-left: .7rem; border-left: 5px solid; }
.runs figure { display: flex; flex-direction: column; min-width: 0; }
.runs figcaption { text-align: right; }
.runs .largest { display: inline-block; margin-left: .4rem; }
.runs figcaption b { font-size: 1.15rem; }
.runs .bins { flex: 1; position: relative; display: flex; align-items: flex-end; border-bottom: 1px solid #6b7580; }
.runs .bins.none { align-items: center; justify-content: center; background: #f8f9fb; }
.runs .bins i { flex: 1; margin: 0 .5px; }
.runs .mean { position: absolute; top: 0; bottom: 0; border-left: 2px dashed var(--ink); }
@container main (max-width: 60rem) {
  .runs .grid { grid-template: auto repeat(3, auto 1fr) / repeat(3, 1fr); column-gap: 1.5rem; }
  .runs .grid > span { display: none; }
  .runs .name { grid-column: span 3; }
}
@container main (max-width: 40rem) {
  .runs .grid { flex-basis: 38rem; padding: .6rem .9rem; column-gap: 1.7rem; }
  .dash .runs figcaption { min-height: 2.5rem; font-size: .75rem; white-space: nowrap; }
  .runs figcaption b { font-size: .9rem; }
  .runs .largest { display: block; }
  .dash .runs .grid h2 { font-size: 1rem; }
  .runs .grid .ticks span:nth-child(even) { display: none; }
}
</style>
