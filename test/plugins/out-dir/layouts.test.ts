import { posix } from 'node:path'
import fc from 'fast-check'
import web from 'rollup-preset-web'
import assets from 'rollup-preset-web/assets'
import css from 'rollup-preset-web/css'
import html from 'rollup-preset-web/html'
import workers from 'rollup-preset-web/workers'
import { expect, test } from 'vitest'
import { BUNDLERS, bundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { seeded } from '../../support/properties.ts'
import { large } from '../../support/samples.ts'

const folder = fc.constantFrom('.', 'src', 'src', 'src', 'src/deep', 'lib', 'lib/deep', 'public')

const layouts = fc.record({
  at: fc.record({ main: folder, sheet: folder, part: folder, picture: folder, worker: folder, helper: folder }),
  hasPage: fc.boolean(),
  bundler: fc.constantFrom(...BUNDLERS),
  isPreset: fc.boolean(),
  empty: fc.constantFrom(undefined, undefined, true, false),
  out: fc.constantFrom('.', 'src', 'lib', 'lib/deep', 'dist', 'dist/esm', 'public', 'public/build', '.git'),
  isFile: fc.boolean(),
  script: fc.constantFrom('bundle.js', 'bundle.js', 'main.js', 'helper.js'),
  style: fc.constantFrom('bundle.css', 'bundle.css', 'part.css'),
  publicFile: fc.constantFrom('robots.txt', 'robots.txt', 'notes.md', 'picture.png'),
})

const FOLDERS = ['.', 'src', 'lib', 'lib/deep', 'public', 'public/build']
const isIn = (outer, file) => outer === '.' || file === outer || file.startsWith(`${outer}/`)

/** The files that the build reads, each by another route. */
function sourcesOf({ at, hasPage }, version) {
  const names = { main: 'js', sheet: 'css', part: 'css', picture: 'png', worker: 'js', helper: 'js' }
  const path = (name) => posix.join(at[name], `${name}.${names[name]}`)
  const way = (from, to) => `./${posix.relative(at[from], path(to))}`
  return {
    ...(hasPage && { 'index.html': `<script type="module" src="./${path('main')}"></script>` }),
    [path('main')]:
      `import '${way('main', 'sheet')}'; import W from '${way('main', 'worker')}?worker'; new W(${version})`,
    [path('sheet')]: `@import '${way('sheet', 'part')}'; a { background: url(${way('sheet', 'picture')}) }`,
    [path('part')]: `b { top: ${version}px }`,
    [path('picture')]: large(`picture ${version}`),
    [path('worker')]: `import '${way('worker', 'helper')}'`,
    [path('helper')]: `postMessage(${version})`,
  }
}

function run(project, { at, hasPage, bundler, isPreset, empty, out, isFile, script, style }) {
  const { root } = project
  const plugins = isPreset
    ? [web({ root, logLevel: 'silent', build: { emptyOutDir: empty } })]
    : [html({ root }), css({ root }), workers({ root }), assets({ root, publicDir: 'public' })]
  const place = isFile
    ? { dir: undefined, file: project.path(`${out}/${script}`) }
    : { dir: project.path(out), entryFileNames: script }
  const assetFileNames = ({ names }) => (names[0].endsWith('.css') ? style : '[name]-[hash][extname]')
  const input = hasPage ? 'index.html' : `${at.main}/main.js`
  return bundle(project, { bundler, input, plugins, output: { ...place, assetFileNames } })
}

/** Whether the layout leaves the build no way but to stop. */
function mustStop(layout, sources, handWritten) {
  const { out, script, style, hasPage, isPreset, isFile, empty } = layout
  const built = [script, style, ...(hasPage ? ['index.html'] : [])].map((name) => posix.join(out, name))
  const holdsSource = sources.some((file) => isIn(out, file))
  const copies = Object.keys(handWritten)
    .filter((file) => isIn('public', file) && !isIn('public', out))
    .map((file) => [file, posix.join(out, file.slice('public/'.length))])
    .filter(([file, copy]) => !built.includes(copy) && copy in handWritten && handWritten[copy] !== handWritten[file])
  if (out === '.git' || built.some((file) => sources.includes(file))) return true
  if (copies.length && (holdsSource || out === '.')) return true
  if (!isPreset || isFile || empty === false) return false
  return out === '.' || out === 'public' ? empty === true : holdsSource
}

test('no layout loses a hand-written file, and none is refused without need', { timeout: 120_000 }, async () => {
  const contentsOf = (project) => Object.fromEntries(project.list('.').map((name) => [name, project.read(name)]))
  const outcomes = new Set()
  const property = fc.asyncProperty(layouts, async (layout) => {
    const { out, empty, publicFile } = layout
    const project = createProject({ '.git/HEAD': 'ref', 'dist/.hg/store': 'history' })
    const notes = Object.fromEntries(FOLDERS.map((each) => [posix.join(each, 'notes.md'), `of ${each}`]))
    if (publicFile !== 'notes.md') delete notes['public/notes.md']

    // The second run finds the first one's output, and has other content for each file.
    for (const version of [1, 2]) {
      const sources = sourcesOf(layout, version)
      const handWritten = { ...notes, [`public/${publicFile}`]: `public ${version}`, ...sources }
      // A folder without sources is the build's own, unless it is served as the public folder.
      const isOwn =
        out !== '.' && !Object.keys(sources).some((file) => isIn(out, file)) && (!isIn('public', out) || empty === true)
      for (const file of Object.keys(notes)) if (isOwn && out !== 'public' && isIn(out, file)) delete handWritten[file]
      project.write(handWritten)
      const before = contentsOf(project)
      const error = await run(project, layout).then(
        () => undefined,
        (thrown) => thrown,
      )
      const after = contentsOf(project)
      outcomes.add(Boolean(error))
      expect(Boolean(error), error?.message).toBe(mustStop(layout, Object.keys(sources), handWritten))
      if (error) {
        expect(error.message).toMatch(/\n(?:Choose|Set) /)
        expect(after).toEqual(before)
        return
      }
      expect(after).toMatchObject({ ...handWritten, '.git/HEAD': 'ref', 'dist/.hg/store': 'history' })
      expect(after[posix.join(out, layout.style)]).toContain(`${version}px`)
    }
  })
  await fc.assert(property, seeded(80))
  expect(outcomes.size).toBe(2)
})
