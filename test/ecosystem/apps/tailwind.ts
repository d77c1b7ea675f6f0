import { PICTURE } from './picture.ts'

export const tailwind = {
  imports: `import tailwind from '@tailwindcss/vite'\nimport react from '@vitejs/plugin-react'`,
  plugins: '[tailwind(), react()]',
  entry: 'main.jsx',
  files: {
    'main.jsx': `
      import { createRoot } from 'react-dom/client'
      import { App } from './App'
      import './style.css'
      createRoot(document.querySelector('#app')).render(<App />)`,
    'App.jsx': `
      import { useState } from 'react'
      export function App() {
        const [count, setCount] = useState(0)
        return <button className="p-2 text-brand card" onClick={() => setCount(count + 1)}>before {count}</button>
      }`,
    'style.css': `@import 'tailwindcss';\n@import './theme/brand.css';\n.card { @apply m-3 }`,
    'theme/brand.css': '@theme { --color-brand: #010101 }\nbody { background: url(./picture.svg) }',
    'theme/picture.svg': PICTURE,
  },
  looks: { button: { color: 'rgb(1, 1, 1)', padding: '8px', margin: '12px' } },
  images: 0,
  edits: [
    { file: 'App.jsx', from: 'p-2', to: 'p-7', looks: { button: { padding: '28px' } }, text: 'before 1' },
    { file: 'theme/brand.css', from: '#010101', to: '#020202', looks: { button: { color: 'rgb(2, 2, 2)' } } },
  ],
}
