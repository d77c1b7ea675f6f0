export const unocss = {
  imports: `import unocss from 'unocss/vite'\nimport vue from '@vitejs/plugin-vue'`,
  plugins: '[unocss(), vue()]',
  entry: 'main.js',
  files: {
    'uno.config.js': `
      import { presetWind3, transformerDirectives } from 'unocss'
      export default { presets: [presetWind3()], transformers: [transformerDirectives()] }`,
    'main.js': `
      import { createApp } from 'vue'
      import App from './App.vue'
      import 'virtual:uno.css'
      import './style.css'
      createApp(App).mount('#app')`,
    'App.vue': `
      <script setup>
      import { ref } from 'vue'
      const count = ref(0)
      </script>
      <template><button class="p-8px card" @click="count++">before {{ count }}</button></template>`,
    'style.css': '.card { @apply m-12px; }',
  },
  looks: { button: { padding: '8px', margin: '12px' } },
  images: 0,
  edits: [
    { file: 'App.vue', from: 'p-8px', to: 'p-28px', looks: { button: { padding: '28px' } }, text: 'before 1' },
    { file: 'style.css', from: 'm-12px', to: 'm-5px', looks: { button: { margin: '5px' } } },
  ],
}
