import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { resolveConfig } from 'rollup-preset-web'
import { globSync } from 'tinyglobby'
import { expect, test } from 'vitest'
import { CHECKOUT, createProject } from '../support/project.ts'

const PAGES = globSync(['README.md', 'CONTRIBUTING.md', 'docs/**/*.md'], { cwd: CHECKOUT })
  .sort()
  .map((page) => [page, readFileSync(join(CHECKOUT, page), 'utf8')])

const CONFIGS = PAGES.flatMap(([page, text]) =>
  [...text.matchAll(/^```[jt]s\n\/\/ ((?:rollup|rolldown)\.config\.m?[jt]s)\b[^]*?^```/gm)].map(
    ([block, name], index) => [page, index + 1, name, block.slice(6, -3)],
  ),
)

test.each(CONFIGS)('%s: config %i loads, and every option in it is known', async (_page, _index, name, code) => {
  const warnings = []
  const warn = (message) => warnings.push(message)
  const project = createProject({ [name]: code, '.env': 'VITE_API=https://api.example.com' })
  const config = await resolveConfig(
    { root: project.root, customLogger: { info() {}, warn, warnOnce: warn, error: warn } },
    'build',
  )
  expect([config.configFile, warnings]).toEqual([project.path(name), []])
})

test('every link between pages leads to a file', () => {
  const broken = PAGES.flatMap(([page, text]) =>
    [...text.replace(/^```[^]*?^```|`.*?`/gm, '').matchAll(/]\((?!https?:|#)([^)#]+)/g)]
      .filter(([, target]) => !existsSync(join(CHECKOUT, dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  )
  expect(broken).toEqual([])
})

test('every link to a section finds its heading', () => {
  const anchorsOf = (file) =>
    [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = PAGES.flatMap(([page, text]) =>
    [...text.matchAll(/]\((?!https?:)([^)#]*)#([^)]+)\)/g)]
      .filter(
        ([, target, anchor]) =>
          !anchorsOf(join(CHECKOUT, target ? join(dirname(page), target) : page)).includes(anchor),
      )
      .map(([link]) => `${page}: ${link}`),
  )
  expect(broken).toEqual([])
})

test('the README lists every page', () => {
  const readme = readFileSync(join(CHECKOUT, 'README.md'), 'utf8')
  expect(PAGES.map(([page]) => page).filter((page) => page !== 'README.md' && !readme.includes(`(${page})`))).toEqual(
    [],
  )
})

test('the list of error codes has those of the source', () => {
  const source = globSync('{host,preset,plugins,shared}/**/*.ts', { cwd: CHECKOUT })
    .map((file) => readFileSync(join(CHECKOUT, file), 'utf8'))
    .join('\n')
  const stated = /(?:\bcode: |\bNOT_FOUND = |(?:Problem|problemAt)\([^()']*)'([A-Z][A-Z_]+)'/g
  const codes = new Set(Array.from(source.matchAll(stated), ([, code]) => code))
  const listed = readFileSync(join(CHECKOUT, 'docs/errors.md'), 'utf8').match(/(?<=^\| `)\w+/gm)
  expect(listed.sort()).toEqual([...codes].sort())
})
