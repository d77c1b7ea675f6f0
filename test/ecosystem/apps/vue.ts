import { PICTURE } from './picture.ts'

export const vue = {
  imports: `import vue from '@vitejs/plugin-vue'`,
  plugins: '[vue()]',
  entry: 'main.ts',
  files: {
    'main.ts': `
      import { createApp } from 'vue'
      import App from './App.vue'
      createApp(App).mount('#app')`,
    'App.vue': `
      <script setup lang="ts">
      import { defineAsyncComponent, ref } from 'vue'
      interface Props { start?: number }
      enum Step { One = 1 }
      withDefaults(defineProps<Props>(), { start: 0 })
      const count = ref<number>(0)
      const Lazy = defineAsyncComponent(() => import('./Lazy.vue'))
      const env = import.meta.env.BASE_URL
      </script>
      <template>
        <button @click="count += Step.One">before {{ count + start }}</button>
        <p id="scoped" class="note">{{ env }}</p>
        <p id="module" :class="$style.note" />
        <p id="named" :class="theme.note" />
        <p id="sass" />
        <img src="./picture.svg" /><img src="/public.svg" /><img srcset="./picture.svg 1x" />
        <Lazy />
      </template>
      <style scoped>.note { color: #010101; background: url(./picture.svg) }</style>
      <style module>.note { color: #020202 }</style>
      <style module="theme" lang="scss">$tint: #030303; .note { color: $tint }</style>
      <style scoped lang="scss">@use './tints'; #sass { color: tints.$main }</style>`,
    'Lazy.vue': `
      <template><div><p id="unscoped" class="note" /><p id="linked" /></div></template>
      <script lang="ts" src="./lazy.ts"></script>
      <style scoped src="./lazy.css"></style>`,
    'lazy.ts': `export default { name: 'Lazy' as string }`,
    'lazy.css': '#linked { color: #050505 }',
    '_tints.scss': '$main: #040404;',
    'picture.svg': PICTURE,
    'public/public.svg': PICTURE,
  },
  looks: {
    '#scoped': { color: 'rgb(1, 1, 1)' },
    '#module': { color: 'rgb(2, 2, 2)' },
    '#named': { color: 'rgb(3, 3, 3)' },
    '#sass': { color: 'rgb(4, 4, 4)' },
    '#linked': { color: 'rgb(5, 5, 5)' },
    '#unscoped': { color: 'rgb(0, 0, 0)' },
  },
  images: 3,
  edits: [
    { file: 'App.vue', from: 'before', to: 'after', text: 'after 1' },
    { file: 'App.vue', from: '#010101', to: '#060606', looks: { '#scoped': { color: 'rgb(6, 6, 6)' } } },
    { file: '_tints.scss', from: '#040404', to: '#070707', looks: { '#sass': { color: 'rgb(7, 7, 7)' } } },
    { file: 'lazy.css', from: '#050505', to: '#080808', looks: { '#linked': { color: 'rgb(8, 8, 8)' } } },
    { file: 'App.vue', from: '#020202', to: '#090909', looks: { '#module': { color: 'rgb(9, 9, 9)' } } },
  ],
}
