import { basename } from 'node:path'
import css from 'rollup-preset-web/css'
import { bundle } from '../../../support/bundle.ts'
import { createProject } from '../../../support/project.ts'

export { BUNDLERS } from '../../../support/bundle.ts'

/** Builds with `css()` as the only plugin. `input` lists file names. */
export async function buildCss(files, { input = ['main.js'], options, plugins = [], output, ...rest } = {}) {
  const project = createProject(files)
  const built = await bundle(project, {
    input: input.map(project.path),
    plugins: [css({ root: project.root, ...options }), ...plugins],
    output: { chunkFileNames: '[name].js', assetFileNames: '[name][extname]', ...output },
    ...rest,
  })
  return { ...built, project, read: (name) => project.read(`dist/${name}`), files: project.list() }
}

export const rank = (name, value) => `.${name} { z-index: ${value} }`

/** Compiles `a.part` as rollup-plugin-svelte does a component: it keeps the CSS, and imports it as `a.css`. */
export function partPlugin() {
  const styles = new Map()
  return {
    name: 'part',
    resolveId: (id) => (styles.has(id) ? id : null),
    load: (id) => styles.get(id) ?? null,
    transform(code, id) {
      if (!id.endsWith('.part')) return null
      const sheet = id.replace(/part$/, 'css')
      styles.set(sheet, { code, map: { version: 3, sources: [basename(id)], names: [], mappings: 'AAAA' } })
      return {
        code: `import ${JSON.stringify(sheet)}; if (import.meta.hot) import.meta.hot.accept()`,
        moduleType: 'js',
      }
    },
  }
}
