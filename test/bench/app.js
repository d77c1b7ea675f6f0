import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const ROUTES = 10
const BRANCHES = 4

const every = (n, index, text) => (index % n === 0 ? text : '')
const range = (length) => Array.from({ length }, (_, index) => index)

function component(index, count, showsImages) {
  const children = range(BRANCHES)
    .map((branch) => ROUTES + index * BRANCHES + branch)
    .filter((child) => child < count)
  return `import { useMemo, useState } from 'react'
${every(20, index, `import { kebabCase } from 'lodash-es'`)}
${every(2, index, `import classes from './Part${index}.module.css'`)}
${every(5, index, `import picture from './Part${index}.svg'`)}
${every(10, index, `import { heading } from './Part${index}.json'`)}
${children.map((child) => `import Part${child} from './Part${child}'`).join('\n')}

interface PartProps { level?: number; labels?: readonly string[] }
type Entry = { key: number; score: number }

export default function Part${index}({ level = 0, labels = [] }: PartProps) {
  const [presses, setPresses] = useState<number>(0)
  const entries = useMemo<Entry[]>(() => [2, 3, 5].map((key) => ({ key, score: (key * ${index + 3}) % 13 })), [])
  const score = entries.reduce((total, entry) => total + entry.score, level)
  return (
    <article id="part${index}" className={${every(2, index, 'classes.box') || `'bare'`}} data-labels={labels.join()}>
      <button onClick={() => setPresses(presses + 1)}>part ${index} edit-0 {presses} {score}</button>
      ${every(5, index, showsImages ? '<img src={picture} alt="" />' : '<i title={picture} />')}
      ${every(10, index, `<h3 className={classes.heading}>{${every(20, index, 'kebabCase(heading)') || 'heading'}}</h3>`)}
      ${children.map((child) => `<Part${child} level={level + 1} />`).join('')}
    </article>
  )
}
`
}

const stylesheet = (index) => `.box { margin: ${index % 8}px; color: rgb(0, ${index % 256}, 0); order: 0 }
.box:focus-within > .heading { font-style: italic }
.heading { font-size: ${12 + (index % 5)}px; padding: 0 ${index % 6}px }
`

/** Writes a React app: components in a four-way tree below ten lazy routes, with CSS modules, SVGs and JSON files. */
export function writeApp(folder, count, showsImages) {
  rmSync(folder, { recursive: true, force: true })
  for (const name of ['src', 'node_modules']) mkdirSync(join(folder, name), { recursive: true })
  const write = (name, text) => text && writeFileSync(join(folder, name), text)
  write('package.json', '{ "private": true, "type": "module" }')
  write('tsconfig.json', '{ "compilerOptions": { "target": "es2022", "jsx": "react-jsx" } }')
  write(
    'index.html',
    '<!doctype html><html><head><title>Benchmark</title></head><body><div id="root"></div><script type="module" src="/src/index.tsx"></script></body></html>',
  )
  write(
    'src/index.tsx',
    `import { lazy, Suspense } from 'react'
import { createRoot } from 'react-dom/client'
${range(ROUTES)
  .map((route) => `const Route${route} = lazy(() => import('./Part${route}'))`)
  .join('\n')}
createRoot(document.getElementById('root')!).render(<Suspense><main>${range(ROUTES)
      .map((route) => `<Route${route} />`)
      .join('')}</main></Suspense>)
`,
  )
  for (const index of range(count)) {
    write(`src/Part${index}.tsx`, component(index, count, showsImages))
    write(`src/Part${index}.module.css`, every(2, index, stylesheet(index)))
    write(
      `src/Part${index}.svg`,
      every(
        5,
        index,
        `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20" width="20"><rect width="${1 + (index % 19)}" height="20" fill="hsl(${index % 360} 50% 50%)"/></svg>`,
      ),
    )
    write(
      `src/Part${index}.json`,
      every(
        10,
        index,
        JSON.stringify({ heading: `Part Number ${index}`, spare: range(30).map((row) => `spare ${index}/${row}`) }),
      ),
    )
  }
}
