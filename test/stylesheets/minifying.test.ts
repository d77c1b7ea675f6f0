import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { css } from '../../dist/css.js'
import { openPage } from '../support/browser.ts'
import { bundle } from '../support/bundle.ts'
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { createProject } from '../support/project.ts'

beforeAll(() => installPackages(import.meta.dirname), INSTALL_TIMEOUT)

const RECENT = `
.twin { backdrop-filter: blur(4px); -webkit-backdrop-filter: blur(4px); user-select: none; -webkit-user-select: none }
.scheme { color-scheme: dark; color: light-dark(rgb(1, 1, 1), rgb(2, 2, 2)) }
.page-scheme { background-color: light-dark(rgb(3, 3, 3), rgb(4, 4, 4)) }
.wide-colour { color: oklch(70% 0.1 200); background: color-mix(in oklab, red 30%, blue); border-color: rgb(from red r g 255) }
.nested { order: 1; & > * { order: 2 } @media (width >= 1px) { top: 1px } body & { left: 2px } }
.transforms { transform: rotate(1turn) scale(1); translate: 1px 2px; rotate: 10deg; scale: 1 }
.timeline { animation: spin linear both; animation-timeline: view(); animation-range: entry 0% cover 50% }
.fallbacks { height: 100vh; height: 100dvh; width: -webkit-fill-available; width: stretch }
.sums { width: calc(100% / 3 - 1px * 2); z-index: calc(1 / 0); margin: round(7px, 2px); padding: max(1px, 0%) }
.anchored { anchor-name: --a; position-area: top left; field-sizing: content; text-wrap: balance; interpolate-size: allow-keywords }
.zeros { flex: 1 1 0px; transition: opacity 0s, color .10s allow-discrete; --unit: 0px; margin-top: calc(var(--unit) + 1px) }
.grid { display: grid; grid-template-areas: 'a a' 'b .'; grid-template-columns: [start] subgrid [end] }
.registered { --n: wrong; opacity: var(--n) }
@property --n { syntax: '<number>'; inherits: false; initial-value: 0.5 }
@layer late, early;
@layer early { .layered { order: 1 } }
@layer late { .layered { order: 2 !important; top: 3px } }
@scope (body) to (.limit) { .scoped { order: 3 } }
@container (width > 0) { .contained { order: 4 } }
@supports selector(:has(a)) { .has:not(:has(a)) { order: 5 } }
@starting-style { .started { order: 6 } }
.unknown::-moz-thing, .unknown { order: 7 }
`

const TAGS = 'a button details dialog h1 hr input label li p pre progress select table textarea'.split(' ')
const installed = (path) => () => readFileSync(join(import.meta.dirname, 'node_modules', path), 'utf8')

/** Runs in the page. It gives the computed values that differ between two stylesheets, over the same elements. */
function differences([sheets, classNames, tags]) {
  const [before, after] = sheets.map((text) => {
    const { contentDocument: page, contentWindow } = document.body.appendChild(document.createElement('iframe'))
    page.head.append(Object.assign(page.createElement('style'), { textContent: text }))
    page.documentElement.style.colorScheme = 'dark'
    const elements = [
      ...tags.map((tag) => page.createElement(tag)),
      ...classNames.map((className) => Object.assign(page.createElement('div'), { className })),
    ]
    page.body.append(...elements)
    for (const animation of page.getAnimations()) animation.cancel()
    return elements.map((element) => contentWindow.getComputedStyle(element))
  })
  // A custom property's text may lose its spaces. Its effect shows in the others.
  const properties = [...before[0]].filter((name) => !name.startsWith('--'))
  return before.flatMap((style, index) =>
    properties
      .map((name) => [
        [...tags, ...classNames][index],
        name,
        style.getPropertyValue(name),
        after[index].getPropertyValue(name),
      ])
      .filter(([, , was, is]) => was !== is),
  )
}

test.each([
  ['recent CSS', () => RECENT],
  ['Bootstrap', installed('bootstrap/dist/css/bootstrap.css')],
  ['Bulma', installed('bulma/css/bulma.css')],
  ['Pico', installed('@picocss/pico/css/pico.css')],
  ['daisyUI', installed('daisyui/daisyui.css')],
])('minifying %s changes no computed style', async (_name, read) => {
  const source = read()
  const project = createProject({ 'a.css': source })
  const { output } = await bundle(project, { input: 'a.css', plugins: [css({ root: project.root })] })
  const minified = String(output.find(({ fileName }) => fileName.endsWith('.css')).source)
  expect(minified).not.toBe(source)

  const all = [...new Set(source.match(/(?<=[\s,{}]\.)[a-z][\w-]*(?=[\s,{:])/g))]
  const classNames = all.filter((_, index) => index % Math.ceil(all.length / 200) === 0)
  expect(classNames.length).toBeGreaterThan(2)
  const page = await openPage('about:blank')
  expect(await page.evaluate(differences, [[source, minified], classNames, TAGS])).toEqual([])
})
