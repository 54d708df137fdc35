<template>
  <article class="step">
    <div class="reading stack">
      <div><p class="small muted">{{ count }}</p><h2 tabindex="-1">{{ step.title }}</h2></div>
      <p v-for="paragraph in step.text"><lesson-text :text="paragraph"></lesson-text></p>
    </div>
    <figure ref="figure" class="stack">
      <component :is="`lesson-${step.picture.kind}`" :picture="step.picture" :is-revealed="Boolean(guess)"></component>
      <div v-if="step.picture.ramp" class="scale small muted">
        DebtRank: harmless 0 <i :style="{background: `linear-gradient(to right, ${step.picture.ramp})`}"></i> 1 dangerous
      </div>
    </figure>
    <div class="asking stack">
      <h3 id="question">{{ step.question }}</h3>
      <div v-if="!guess" class="options stack" role="group" aria-labelledby="question">
        <button v-for="option in step.options" class="control" @click="choose(option)">{{ option }}</button>
      </div>
      <div v-else ref="verdict" class="verdict stack" :class="isRight ? 'right' : 'wrong'" tabindex="-1">
        <p v-if="isRight"><b>✓ Right.</b> {{ step.answer }}.</p>
        <p v-else><b>✗ Not quite.</b> You said “{{ guess }}”. The answer is <strong>“{{ step.answer }}”</strong>.</p>
        <p v-for="paragraph in step.why"><lesson-text :text="paragraph"></lesson-text></p>
      </div>
    </div>
  </article>
</template>

<script>
module.exports = {
  props: ['step', 'count', 'guess'],
  computed: {
    isRight() {
      return this.guess === this.step.answer;
    },
  },
  methods: {
    // On a phone, the picture that now plays goes to the top, with the verdict below it.
    async choose(option) {
      this.$emit('guess', option);
      await this.$nextTick();
      const {figure, verdict} = this.$refs, isBelow = verdict.offsetTop > figure.offsetTop + figure.offsetHeight;
      verdict.focus({preventScroll: true});
      (isBelow ? figure : verdict).scrollIntoView({block: isBelow ? 'start' : 'nearest', behavior: 'smooth'});
    },
  },
};
</script>

<style>
.lesson .step { display: grid; grid-template-columns: minmax(0, 1fr); gap: .7rem; max-width: 34rem; margin: auto; }
.dash .lesson .step .reading { gap: .5rem; font-size: inherit; }
.dash .lesson figure { font-size: .87em; gap: .25rem; margin: 0; padding: .5rem; background: var(--wash); border-radius: .6rem; scroll-margin: .4rem; }
.lesson .scale { display: flex; align-items: center; justify-content: center; gap: .3rem; }
.lesson .scale i { width: 5rem; height: .7rem; border-radius: .2rem; }
.dash .lesson .options { gap: .4rem; }
.dash .lesson .options .control { justify-content: flex-start; min-height: 3rem; padding: .3rem .8rem; white-space: normal; text-align: left; color: var(--accent); border: 2px solid var(--accent); font-weight: 500; }
.dash .lesson .verdict { gap: .5rem; padding: .6rem .8rem; border-left: 5px solid var(--tone); border-radius: .3rem; }
.lesson .verdict.right { --tone: var(--right); background: #edf8f1; }
.lesson .verdict.wrong { --tone: var(--wrong); background: #fff6e3; }
.lesson .verdict > :first-child b { color: var(--tone); }
@media (min-width: 860px) and (orientation: landscape) {
  .lesson .step { grid-template: auto 1fr / repeat(2, minmax(0, 1fr)); gap: 1.2rem 2.5rem; max-width: 80rem; margin-top: .8rem; font-size: 1.35rem; }
  .dash .lesson .step h2 { font-size: 2rem; }
  .dash .lesson .step h3 { font-size: 1.45rem; }
  .dash .lesson .step .small { font-size: 1rem; }
  .dash .lesson figure { grid-area: 1 / 2 / span 2; align-self: start; position: sticky; top: 0; padding: 1rem; }
}
@media (prefers-reduced-motion: reduce) { .lesson * { transition: none !important; } }
</style>
