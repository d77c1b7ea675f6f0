import { PICTURE } from './picture.ts'

export const svelte = {
  imports: `import { svelte } from '@sveltejs/vite-plugin-svelte'`,
  plugins: '[svelte()]',
  entry: 'main.ts',
  files: {
    'package.json': '{ "type": "module", "dependencies": { "svelte": "*", "badges": "*" } }',
    'svelte.config.js': `
      import { vitePreprocess } from '@sveltejs/vite-plugin-svelte'
      export default { preprocess: vitePreprocess({ script: true }) }`,
    'main.ts': `
      import { mount } from 'svelte'
      import App from './App.svelte'
      mount(App, { target: document.querySelector('#app')! })`,
    'counter.svelte.ts':
      'export const createCounter = () => { const counter: { count: number } = $state({ count: 0 }); return counter }',
    'App.svelte': `
      <script lang="ts">
        import { Badge } from 'badges'
        import { createCounter } from './counter.svelte'
        import Label from './Label.svelte'
        import picture from './picture.svg'
        const step: number = 1
        const counter = createCounter()
      </script>
      <button onclick={() => (counter.count += step)}><Label /> {counter.count}</button>
      <p id="sass"></p><img src={picture} alt="" /><Badge />
      <style lang="scss">@use './tints'; p { color: tints.$main }</style>`,
    'Label.svelte': '<span>before</span><style>span { color: #010101; background: url(./picture.svg) }</style>',
    '_tints.scss': '$main: #020202;',
    'picture.svg': PICTURE,
    'node_modules/badges/package.json': JSON.stringify({
      name: 'badges',
      type: 'module',
      exports: { '.': { svelte: './index.js' } },
      peerDependencies: { svelte: '*' },
    }),
    'node_modules/badges/index.js': `export { default as Badge } from './Badge.svelte'`,
    'node_modules/badges/Badge.svelte': '<p id="badge"></p><style>p { color: #030303 }</style>',
  },
  looks: { span: { color: 'rgb(1, 1, 1)' }, '#sass': { color: 'rgb(2, 2, 2)' }, '#badge': { color: 'rgb(3, 3, 3)' } },
  images: 1,
  edits: [
    { file: 'Label.svelte', from: 'before', to: 'after', text: 'after 1' },
    { file: 'Label.svelte', from: '#010101', to: '#040404', looks: { span: { color: 'rgb(4, 4, 4)' } } },
    { file: '_tints.scss', from: '#020202', to: '#050505', looks: { '#sass': { color: 'rgb(5, 5, 5)' } } },
  ],
}
