export const solid = {
  imports: `import solid from 'vite-plugin-solid'`,
  plugins: '[solid()]',
  entry: 'main.tsx',
  files: {
    'tsconfig.json': '{ "compilerOptions": { "jsx": "preserve", "jsxImportSource": "solid-js" } }',
    'main.tsx': `
      import { render } from 'solid-js/web'
      import { App } from './App'
      render(() => <App />, document.querySelector('#app')!)`,
    'App.tsx': `
      import { createSignal } from 'solid-js'
      import { Label } from './Label'
      export function App() {
        const [count, setCount] = createSignal<number>(0)
        return <button onClick={() => setCount(count() + 1)}><Label /> {count()}</button>
      }`,
    'Label.jsx': `
      import styles from './label.module.css'
      export const Label = () => <span class={styles.label}>before</span>`,
    'label.module.css': '.label { color: #010101 }',
  },
  looks: { span: { color: 'rgb(1, 1, 1)' } },
  images: 0,
  edits: [{ file: 'Label.jsx', from: 'before', to: 'after', text: 'after 1' }],
}
