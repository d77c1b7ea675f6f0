export const preact = {
  imports: `import preact from '@preact/preset-vite'`,
  plugins: '[preact()]',
  entry: 'main.tsx',
  files: {
    'main.tsx': `
      import { render } from 'preact'
      import { App } from './App'
      render(<App />, document.querySelector('#app')!)`,
    // The preset makes `react` an alias of Preact.
    'App.tsx': `
      import { useState } from 'react'
      export function App() {
        const [count, setCount] = useState<number>(0)
        return <button style={{ color: '#010101' }} onClick={() => setCount(count + 1)}>before {count}</button>
      }`,
  },
  looks: { button: { color: 'rgb(1, 1, 1)' } },
  images: 0,
  edits: [{ file: 'App.tsx', from: 'before', to: 'after', text: 'after 1' }],
}
