<template>
  <div class="dash" :aria-busy="String(answered < asked)" @keydown.esc="drawer = null">
    <div v-if="!screen.view" class="waiting stack" role="status">
      <h2>{{ screen.starting === 'compiling' ? 'Compiling the model' : 'Loading the model' }}</h2>
      <progress></progress>
      <p v-if="screen.starting === 'compiling'" class="muted">
        This happens once after installing, and takes about a minute. The page opens by itself.
      </p>
    </div>
    <template v-else>
      <header class="top line">
        <h1>Systemic risk tax</h1>
        <nav aria-label="Views">
          <button v-for="(label, view) in views" :aria-current="view === screen.view && 'page'"
            @click="act('view', {view})">{{ label }}</button>
        </nav>
        <span class="push"></span>
        <button v-for="(button, name) in drawers" class="control quiet" :aria-expanded="String(drawer === name)"
          @click="drawer = drawer === name ? null : name">
          <i class="mdi" :class="button.icon" aria-hidden="true"></i><span>{{ button.label }}</span>
          <i v-if="name === 'parameters' && refused" class="mdi mdi-alert-circle fault" title="A value was refused"></i>
        </button>
      </header>
      <p v-if="screen.notice" class="notice line" role="alert">
        {{ screen.notice }}
        <button class="control quiet slim push" @click="send('dismiss')">Dismiss</button>
      </p>
      <div class="body">
        <main class="stack">
          <run-controls v-if="screen.view === 'economies' || screen.view === 'desk'" :screen="screen"
            :motion="motion" :speed.sync="speed" :send="send" :act="act" @move="move"></run-controls>
          <live-economies v-if="screen.panels" :screen="screen" :send="send" :act="act"></live-economies>
          <quote-desk v-if="screen.desk" :desk="screen.desk" :send="send"></quote-desk>
          <many-runs v-if="screen.runs" :runs="screen.runs" :taxes="screen.taxes" :send="send"></many-runs>
          <own-data v-if="screen.data" :data="screen.data" :send="send"></own-data>
        </main>
        <aside v-if="drawer" class="drawer stack" :aria-label="drawers[drawer].label">
          <div class="line">
            <h2>{{ drawers[drawer].label }}</h2>
            <button class="control quiet slim push" aria-label="Close" @click="drawer = null">
              <i class="mdi mdi-close" aria-hidden="true"></i>
            </button>
          </div>
          <parameter-form v-if="drawer === 'parameters'" :form="screen.form" :act="act"></parameter-form>
          <share-run v-if="drawer === 'share'" :screen="screen" :send="send"></share-run>
          <about-model v-if="drawer === 'about'"></about-model>
        </aside>
      </div>
    </template>
  </div>
</template>

<script>
const FRAMES_PER_SECOND = 20;
const POLL_MILLISECONDS = 300;
const RETRY_MILLISECONDS = 10000;

module.exports = {
  data: () => ({
    screen: {},
    asked: 0,
    answered: 0,
    motion: null, // or 'play', or 'crisis' while running to the next one
    speed: 10, // steps a second
    drawer: null,
    views: {economies: 'Three economies', desk: "Central bank's desk", runs: 'Many runs', data: 'Your data'},
    drawers: {
      parameters: {label: 'Parameters', icon: 'mdi-tune'},
      share: {label: 'Share and download', icon: 'mdi-share-variant'},
      about: {label: 'About', icon: 'mdi-information-outline'},
    },
  }),
  computed: {
    refused() {
      const form = this.screen.form;
      return Boolean(form) && [...form.main, ...form.more].some(field => field.error);
    },
  },
  created() {
    this.awaited = [];
    this.asked = this.answered = this.reply ? JSON.parse(this.reply).answers : 0;
    this.send('refresh');
  },
  beforeDestroy() {
    clearTimeout(this.timer);
  },
  watch: {
    reply(text) {
      const before = this.screen, screen = Object.freeze(JSON.parse(text));
      this.screen = screen;
      this.answered = screen.answers;
      const newCrisis = before.view && screen.view && screen.crashed.length > before.crashed.length;
      const watchedCrisis = newCrisis && (!screen.focus || this.fell(screen) && !this.fell(before));
      if (screen.failed || !screen.running || (this.motion === 'crisis' && watchedCrisis)) this.motion = null;
      if (screen.link && screen.link !== before.link) history.replaceState(history.state, '', screen.link);
      if (screen.download) this.save(screen.download);
      while (this.awaited.length && this.awaited[0].number <= this.answered) this.awaited.shift().resolve();
      this.schedule();
    },
    refused(isRefused) {
      if (isRefused) this.drawer = 'parameters';
    },
    speed() {
      this.schedule();
    },
  },
  methods: {
    fell: screen => screen.crashed.includes(screen.focus),
    // Resolves once the server has answered.
    send(action, details = {}, buffers = undefined) {
      if (action === 'advance') this.frameAskedAt = performance.now();
      const number = ++this.asked;
      this.request({number, action, details}, buffers);
      this.schedule();
      return new Promise(resolve => this.awaited.push({number, resolve}));
    },
    // For an action that calls for a still picture.
    act(action, details) {
      this.motion = null;
      return this.send(action, details);
    },
    move(motion) {
      this.motion = motion;
      this.schedule();
    },
    // Ask for the next frame, but only when no answer is outstanding.
    schedule() {
      clearTimeout(this.timer);
      const after = (wait, ...request) => { this.timer = setTimeout(() => this.send(...request), wait); };
      if (this.answered < this.asked) {
        after(RETRY_MILLISECONDS, 'refresh'); // in case a break in the connection lost the answer
      } else if (this.motion) {
        const speed = this.motion === 'crisis' ? 400 : this.speed;
        const steps = Math.ceil(speed / FRAMES_PER_SECOND);
        after((this.frameAskedAt || 0) + 1000 * steps / speed - performance.now(), 'advance', {steps});
      } else if (this.screen.is_opening) {
        after(0, 'refresh');
      } else if (this.screen.is_waiting) {
        after(POLL_MILLISECONDS, 'refresh');
      }
    },
    save({name, base64}) {
      const bytes = Uint8Array.from(atob(base64), letter => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes], {type: 'application/octet-stream'}));
      Object.assign(document.createElement('a'), {href, download: name}).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    },
  },
};
</script>
