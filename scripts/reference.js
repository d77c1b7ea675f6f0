// npm run reference: writes docs/reference.md from the types and their doc comments.
import { writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { openPublicApi, PLUGINS } from './public-api.js'

const INTRODUCTION = `# Reference

Every option and export. \`npm run reference\` writes this page from the types, so change those. In an option's name, \`x\` stands
for a key that you choose. [The other pages](../README.md#manual) explain how they work together.
`

const cell = (text = '') => text.replace(/\s+/g, ' ').replaceAll('|', '\\|').trim()
const table = (heads, rows) =>
  [heads, heads.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n')
const byName = (a, b) => (a.name < b.name ? -1 : 1)

/** An object's members have rows of their own. */
const typeText = (option) =>
  option
    .type()
    .replace(/ \| undefined$/, '')
    .replace(/\{[^]*\}|\{[^}]*\.\.\.$/, '{…}')

function optionsTable(options) {
  const known = new Map(options.map((option) => [option.name, option]))
  // An environment's options are those of the top level again.
  const isRepeated = ({ path }) => path[0] === 'environments' && path.length > 3 && known.has(path.slice(2).join('.'))
  const rows = [...known.values()].filter((option) => !isRepeated(option)).sort(byName)
  return table(
    ['Option', 'Type', 'Meaning'],
    rows.map((option) => [`\`${option.name}\``, `\`${cell(typeText(option))}\``, cell(option.description)]),
  )
}

/** The built package tells values from types. */
async function exportsText(exported, specifier) {
  const values = await import(specifier)
  const named = exported.filter(({ name }) => name !== 'default').sort(byName)
  const rows = named
    .filter(({ name }) => name in values)
    .map(({ name, description }) => [`\`${name}\``, cell(description)])
  const types = named.filter(({ name }) => !(name in values)).map(({ name }) => `\`${name}\``)
  return [table(['Export', 'Meaning'], rows), types.length > 0 && `Types: ${types.join(', ')}.`]
    .filter(Boolean)
    .join('\n\n')
}

export async function referenceText(api) {
  const sections = [INTRODUCTION]
  for (const subpath of ['.', ...PLUGINS, './module-runner']) {
    const specifier = `rollup-preset-web${subpath.slice(1)}`
    sections.push(`## ${specifier}\n\n${await exportsText(api.exportsOf(subpath), specifier)}\n`)
    if (subpath !== './module-runner') sections.push(`${optionsTable(api.optionsOf(subpath))}\n`)
  }
  return sections.join('\n')
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const api = openPublicApi()
  writeFileSync(new URL('../docs/reference.md', import.meta.url), await referenceText(api).finally(api.close))
}
