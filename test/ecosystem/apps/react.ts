export const react = {
  imports: `import react from '@vitejs/plugin-react'\nimport svgr from 'vite-plugin-svgr'`,
  plugins: '[react(), svgr()]',
  entry: 'main.tsx',
  files: {
    'main.tsx': `
      import { createRoot } from 'react-dom/client'
      import { App } from './App'
      createRoot(document.querySelector('#app')!).render(<App />)`,
    'App.tsx': `'use client'
      import { useState } from 'react'
      import Mark from './mark.svg?react'
      import url from './mark.svg'
      export function App() {
        const [count, setCount] = useState<number>(0)
        return <>
          <button onClick={() => setCount(count + 1)}>before {count}</button>
          <Mark id="mark" />
          <img src={url} />
        </>
      }`,
    'mark.svg':
      '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><rect width="8" height="8" fill="#010203"/></svg>',
  },
  looks: { '#mark rect': { fill: 'rgb(1, 2, 3)' } },
  images: 1,
  edits: [
    { file: 'App.tsx', from: 'before', to: 'after', text: 'after 1' },
    { file: 'mark.svg', from: '#010203', to: '#040506', looks: { '#mark rect': { fill: 'rgb(4, 5, 6)' } } },
  ],
}
