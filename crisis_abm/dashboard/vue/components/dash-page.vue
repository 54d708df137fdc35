<template>
  <div class="dash" :aria-busy="String(pending > 0 || Boolean(screen) && isLoading)" @keydown.esc="drawer = null">
    <main v-if="!screen" class="waiting stack">
      <div role="status"><h1>{{ starting === 'compiling' ? 'Compiling the model' : 'Loading the model' }}</h1></div>
      <progress></progress>
      <p v-if="starting === 'compiling'" class="muted">
        This happens once after installing, and takes about a minute. The page opens by itself.
      </p>
      <p v-if="notice" class="fault">{{ notice }}</p>
    </main>
    <page-link v-else :query="query" :opening="opening" :screen="screen" :views="views"
      @view="send('view', {view: $event})" @faults="leaveOut" v-slot="{place, address}">
      <header v-if="!place.lesson" class="top line">
        <h1>Systemic risk tax</h1>
        <nav aria-label="Views">
          <button v-for="(view, name) in views" :aria-current="name === place.view && 'page'" :aria-label="view.label"
            @click="place.view = name"><span class="wide">{{ view.label }}</span><span class="narrow">{{ view.short }}</span></button>
          <a v-if="home === 'server'" href="challenge/" target="_blank" title="The regulator's challenge">Challenge</a>
        </nav>
        <button class="control invitation push" @click="place.lesson = 1"><span class="roomy">New here?</span> Start the lesson</button>
        <button class="control quiet" aria-label="Menu" title="Policies, parameters, sharing and help" :aria-expanded="String(Boolean(drawer))"
          @click="drawer = drawer ? null : refused || 'policies'">
          <i class="mdi mdi-menu" aria-hidden="true"></i><span class="roomy">Menu</span>
          <i v-if="refused" class="mdi mdi-alert-circle fault refused" title="A value was refused"></i>
        </button>
      </header>
      <p v-if="notice" class="notice line" role="alert">
        {{ notice }}
        <button class="control quiet slim push" @click="notice = ''">Dismiss</button>
      </p>
      <lesson-page v-if="place.lesson" :place="place" :ask="askAndWait" :home="home" @open="isLoading = false"></lesson-page>
      <run-player v-else class="body" :screen="screen" :place="place" :ask="ask" :is-open="Boolean(views[place.view].plays)"
        @loading="isLoading = $event" @fault="notice = $event" v-slot="{player}">
        <main class="stack">
          <run-controls v-if="views[place.view].plays" :screen="screen" :place="place" :player="player"
            :send="send" :is-live="isLive"></run-controls>
          <p v-if="views[place.view].needsServer && !isLive" class="notice">
            This view needs the live dashboard: <code>crisis-abm dashboard</code>.
          </p>
          <live-economies v-else-if="place.view === 'economies'" :screen="screen" :place="place" :player="player"
            :ask="askAndWait" :send="send" @typical="placeAmongMany(place, player.step)"></live-economies>
          <quote-desk v-else-if="place.view === 'desk'" :screen="screen" :place="place" :player="player"
            :ask="askAndWait"></quote-desk>
          <many-runs v-else-if="place.view === 'runs' && screen.runs" :screen="screen" :step="player.step"
            :send="send" :is-live="isLive"></many-runs>
          <uploaded-data v-else-if="place.view === 'data' && screen.data" :data="screen.data" :send="send"></uploaded-data>
        </main>
        <aside v-if="drawer" class="drawer stack" :aria-label="drawers[drawer].label">
          <div class="line tabs">
            <button v-for="({label, short}, name) in drawers" class="control slim" :aria-label="label" :aria-pressed="String(drawer === name)"
              @click="drawer = name">{{ short || label }}</button>
            <button class="control quiet slim push" aria-label="Close" @click="drawer = null">
              <i class="mdi mdi-close" aria-hidden="true"></i>
            </button>
          </div>
          <h2>{{ drawers[drawer].label }}</h2>
          <policy-form v-if="drawer === 'policies'" :screen="screen" :send="send" :is-live="isLive"></policy-form>
          <parameter-form v-if="drawer === 'parameters'" :screen="screen" :send="send" :is-live="isLive"></parameter-form>
          <share-run v-if="drawer === 'share'" :screen="screen" :address="address" :player="player" :send="send"
            :home="home"></share-run>
          <about-model v-if="drawer === 'about'"></about-model>
        </aside>
      </run-player>
    </page-link>
  </div>
</template>

<script>
// A new view needs a line here, its component in <main> above, and a `show_<name>` in session/tab.py.
const VIEWS = {
  economies: {label: 'Three economies', short: 'Economies', plays: true},
  desk: {label: "Central bank's desk", short: 'Desk', plays: true},
  runs: {label: 'Many runs', short: 'Runs'},
  data: {label: 'Your data', short: 'Data', needsServer: true},
};
const DRAWERS = {
  policies: {label: 'Policies'},
  parameters: {label: 'Parameters'},
  share: {label: 'Share and download', short: 'Share'},
  about: {label: 'About'},
};
const POLL_MILLISECONDS = 300;
const SEEDS_FOR_A_GLANCE = '40';

module.exports = {
  // `home` is 'server', 'notebook' or 'file'. `ask` puts a request to whichever it is.
  props: ['home', 'ask', 'query', 'opening'],
  data: () => ({
    screen: null, starting: null, notice: '', pending: 0, isLoading: true, drawer: null, views: VIEWS, drawers: DRAWERS,
  }),
  computed: {
    isLive() {
      return this.home !== 'file';
    },
    // The drawer that holds a refused value.
    refused() {
      const {main = [], aftermath = [], more = [], panels = []} = this.screen ? this.screen.form : {};
      const hasError = fields => fields.some(field => field.error);
      return hasError([...main, ...aftermath, ...more]) ? 'parameters' : hasError(panels.flat()) ? 'policies' : null;
    },
  },
  watch: {
    refused(drawer) {
      if (drawer) this.drawer = drawer;
    },
  },
  created() {
    this.open();
  },
  beforeDestroy() {
    clearTimeout(this.timer);
  },
  methods: {
    open() {
      this.send('open', {query: this.query});
    },
    async askAndWait(...request) {
      this.pending++;
      try {
        return await this.ask(...request);
      } finally {
        this.pending--;
      }
    },
    // For an action, whose answer is the new screen.
    async send(...request) {
      const answer = await this.askAndWait(...request);
      clearTimeout(this.timer);
      this.starting = answer.starting;
      if (answer.starting) {
        this.timer = setTimeout(this.open, POLL_MILLISECONDS);
        return;
      }
      if (answer.fault) {
        this.notice = answer.fault;
        // What was being waited for goes on, unless asking about it is what fails.
        if (this.screen && (request[0] !== 'refresh' || this.screen.is_exporting)) this.poll();
        return;
      }
      this.screen = Object.freeze(answer);
      this.leaveOut(answer.link_faults || []);
      if (answer.download) this.save(answer.download);
      this.poll();
    },
    poll() {
      if (this.screen.is_waiting || this.screen.is_exporting) this.timer = setTimeout(() => this.send('refresh'), POLL_MILLISECONDS);
    },
    leaveOut(faults) {
      if (faults.length) this.notice = `${this.notice || 'Part of the link was left out:'} ${faults.join('. ')}.`;
    },
    placeAmongMany(place, step) {
      if (this.isLive) this.send('start_runs', {text: SEEDS_FOR_A_GLANCE, step});
      place.view = 'runs';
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
