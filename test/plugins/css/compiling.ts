import { sep } from 'node:path'
import css from 'rollup-preset-web/css'
import { bundle, importBuilt } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'

/** CSS with its white space and quoting evened out. */
export const tidy = (text) =>
  text
    .replace(/\s+/g, ' ')
    .replace(/ ?([{};]) ?/g, '$1')
    .replaceAll(';}', '}')
    .replaceAll(': ', ':')
    .trim()

/**
 * Builds `main.js` with css() as the only feature. `style(name)` is a module's compiled style, and `text(name)` its
 * tidied CSS with each file's path from the project in place of its URL.
 */
export async function compile(files, { options, dir, before = [], between = [], ...rest } = {}) {
  const project = createProject(files, { dir })
  const styles = new Map()
  const fromRoot = (path) => path.replaceAll(sep, '/').replace(`${project.id('.')}/`, '')
  const spy = { name: 'spy', moduleParsed: ({ id, meta }) => void styles.set(fromRoot(id), meta['web:css']) }
  const own = typeof options === 'function' ? options(project) : options
  const [first, ...others] = css({ root: project.root, inlineLimit: 0, ...own })
  const plugins = [...before, first, ...between, ...others, spy]
  const built = await bundle(project, { input: 'main.js', plugins, ...rest })
  const style = (name) => styles.get(name)
  const withPaths = (text, { placeholder, path, suffix }) => text.replaceAll(placeholder, fromRoot(path) + suffix)
  return {
    ...built,
    project,
    style,
    text: (name) => tidy(style(name).files.reduce(withPaths, style(name).css)),
    exports: async () => ({ ...(await importBuilt(project)) }),
  }
}

/** The tidied CSS of one stylesheet, which is the first of the files. */
export async function compileFirst(files, settings) {
  const [name] = Object.keys(files)
  return (await compile({ ...files, 'main.js': `import ${JSON.stringify(`./${name}`)}` }, settings)).text(name)
}

/** A message without the plugin's name and the way to the project. */
export const plain = (message) =>
  message.replace(/^\[plugin [^\]]*\] (?:\S+(?: \(\d+:\d+\))?: (?=\S+: ))?/, '').replace(/\S*\/in\/app\//g, '')

/** The message with which compiling the first of the files fails. */
export const failureOf = (files, settings) =>
  compileFirst(files, settings).then(
    () => 'no error',
    (error) => plain(error.message),
  )

/** A PostCSS config that replaces the value `count` with the sum of the numbers in `list/*.txt`. */
export const LISTING_CONFIG = `import { readdirSync, readFileSync } from 'node:fs'
export default ({ cwd }) => ({ plugins: [{
  postcssPlugin: 'count',
  Declaration(declaration, { result }) {
    if (declaration.value !== 'count') return
    let sum = 0
    for (const name of readdirSync(cwd + '/list')) sum += Number(readFileSync(cwd + '/list/' + name))
    declaration.value = String(sum)
    result.messages.push({ type: 'dir-dependency', dir: cwd + '/list', glob: '*.txt' })
  },
}] })`
