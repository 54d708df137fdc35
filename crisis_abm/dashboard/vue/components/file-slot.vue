<template>
  <div class="file-slot" @dragover.prevent @drop.prevent="upload($event.dataTransfer.files[0])">
    <h2>{{ heading }}</h2>
    <p class="small muted"><slot></slot></p>
    <div class="line">
      <label class="control">
        Choose a file
        <input type="file" :aria-label="heading" @change="upload($event.target.files[0]); $event.target.value = ''">
      </label>
      <progress v-if="sent !== null" :value="sent"></progress>
      <span v-else class="file small" :class="{muted: !name}" :title="name">{{ name || 'or drop it here' }}</span>
      <button v-if="name" class="control quiet slim" :aria-label="`Remove ${heading}`" @click="send('data', {verb: 'remove', role: kind})">
        <i class="mdi mdi-close" aria-hidden="true"></i>
      </button>
    </div>
    <p v-if="error" class="fault" role="alert">{{ error }}</p>
  </div>
</template>

<script>
const BYTES_PER_PIECE = 2 ** 21;
let queue = Promise.resolve(); // the server takes one file at a time

module.exports = {
  props: ['kind', 'heading', 'data', 'send'],
  data: () => ({sent: null, unreadable: ''}),
  computed: {
    name() {
      return this.data.uploads[this.kind];
    },
    error() {
      return this.unreadable || this.data.upload_errors[this.kind];
    },
  },
  methods: {
    upload(file) {
      if (!file) return;
      this.unreadable = '';
      queue = queue.then(() => this.transfer(file))
        .catch(() => { this.unreadable = `${file.name} could not be read. Is it a folder?`; })
        .finally(() => { this.sent = null; });
    },
    async transfer(file) {
      const about = {verb: 'upload', role: this.kind, name: file.name, size: file.size};
      // Its size alone is enough for the server to answer.
      if (!file.size || file.size > this.data.max_bytes) return this.send('data', {...about, offset: 0});
      for (let offset = 0; offset < file.size; offset += BYTES_PER_PIECE) {
        this.sent = offset / file.size;
        await this.send('data', {...about, offset}, [await file.slice(offset, offset + BYTES_PER_PIECE).arrayBuffer()]);
      }
    },
  },
};
</script>

<style>
.dash .file-slot h2 { font-size: 1rem; font-weight: 500; }
.dash .file-slot { padding: .5rem .6rem; border: 1px dashed #9aa4af; border-radius: .4rem; }
.dash .file-slot .line { flex-wrap: nowrap; margin-top: .3rem; }
.file-slot label { position: relative; }
.file-slot label:has(:focus-visible) { outline: 2px solid #2f7de1; }
.file-slot input { position: absolute; inset: 0; width: 100%; opacity: 0; cursor: pointer; }
.file-slot .file, .file-slot progress { flex: 1; min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
</style>
