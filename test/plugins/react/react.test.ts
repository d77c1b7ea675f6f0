import react from 'rollup-preset-web/react'
import { expect, test } from 'vitest'
import { DEV_MODES, openApp } from '../../support/app.ts'

const FILES = {
  'main.js': `import { createElement } from 'react'; import { createRoot } from 'react-dom/client'; import App from './App.jsx'
    createRoot(document.body.appendChild(document.createElement('main'))).render(createElement(App))`,
  'App.jsx': `import { memo } from 'react'; import { useCount } from './use-count.js'; import { Label, unit } from './Label.jsx'; import { Old } from './Old.jsx'
    function App() { const [count, add] = useCount(); return <button onClick={add}>app1 <Label /> {unit.name} <Old /> {count}</button> }
    export default memo(App)`,
  'use-count.js': `import { useState } from 'react'; export function useCount() { const [n, set] = useState(0); return [n, () => set(n + 1)] }`,
  'Label.jsx': `export const unit = { name: 'unit1' }; export const Label = () => <b>label1</b>`,
  'Old.jsx': `import { Component } from 'react'; export class Old extends Component { render() { return 'old1' } }`,
}

test.each(DEV_MODES)('%s: components, hooks and mixed modules update without a reload', async (mode) => {
  const { page, project } = await openApp(mode, { files: FILES, options: { plugins: [react()] } })
  const edit = (name, from, to) => project.write({ [name]: project.read(name).replace(from, to) })
  const text = () => page.textContent('button')
  await page.click('button')

  edit('App.jsx', 'app1', 'app2')
  await expect.poll(text).toBe('app2 label1 unit1 old1 1')
  edit('Old.jsx', 'old1', 'old2')
  await expect.poll(text).toBe('app2 label1 unit1 old2 1')
  // An export that is no component changed, so the importer must run again.
  edit('Label.jsx', 'unit1', 'unit2')
  await expect.poll(text).toBe('app2 label1 unit2 old2 1')
  // Other hooks mean other state, so the component starts over.
  await page.evaluate('globalThis.samePage = true')
  edit('use-count.js', 'useState(0)', 'useState(7)')
  await expect.poll(text).toBe('app2 label1 unit2 old2 7')
  expect([await page.evaluate('globalThis.samePage'), page.errors]).toEqual([true, []])
})
