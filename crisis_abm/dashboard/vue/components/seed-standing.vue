<template>
  <section class="standing card" aria-label="This seed among the others">
    <div>
      <h2>Is seed {{ study.seed }} typical?</h2>
      <p v-if="study.aftermath" class="small muted">A dot for each seed: its whole run, less that under {{ study.economies[0].name }}.
        Unemployment is in percentage points.</p>
      <p v-else class="small muted">A dot for each seed at step {{ study.step }}, in per cent against {{ study.economies[0].name }}.
        Seeds with a crisis by then have none.</p>
    </div>
    <figure v-for="standing in standings">
      <template v-for="{tax, name, short, colour} in study.economies.slice(1)">
        <p class="small" role="group" :aria-label="`${name}: ${standing.title}`">
          <b class="inked" :style="{'--tax': colour}">{{ standing.title }}, {{ short }}:</b> {{ words(standing.taxes[tax]) }}
        </p>
        <div class="dots" :style="{color: colour}">
          <template v-if="standing.taxes[tax]">
            <i v-for="at in standing.taxes[tax].dots" :style="{left: at + '%'}"></i>
            <span class="mean" :style="{left: standing.taxes[tax].mean_at + '%'}"></span>
            <span v-if="standing.taxes[tax].own" class="own-seed" :style="{left: standing.taxes[tax].own.at + '%'}"></span>
          </template>
        </div>
      </template>
      <div class="ticks"><span v-for="tick in standing.x" :style="{left: tick.at + '%'}">{{ tick.label }}</span></div>
    </figure>
  </section>
</template>

<script>
module.exports = {
  props: ['standings', 'study'],
  methods: {
    words(among) {
      if (!among) return 'no seed to compare at this step';
      const {own, mean, n_seeds} = among;
      if (!own) return `${mean} on average. This seed has none to compare.`;
      return `${own.change} here, ${mean} on average; ${own.above} of ${n_seeds} dots lie to its left`;
    },
  },
};
</script>

<style>
.dash .standing { flex: none; display: grid; grid-template-columns: 11.5rem 1fr 1fr; gap: .5rem 2rem; padding: .5rem 1.6rem .2rem 1rem; }
.standing h2 { line-height: 1.15; }
.standing .dots { position: relative; height: 1.1rem; border-bottom: 1px solid var(--rule); }
.standing .dots i { position: absolute; top: .28rem; width: .5rem; height: .5rem; margin-left: -.25rem; border-radius: 50%; background: currentColor; opacity: .35; }
.dash .standing .own-seed { top: .2rem; }
@container main (max-width: 60rem) { .dash .standing { grid-template-columns: 1fr; } }
</style>
