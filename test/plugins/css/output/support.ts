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
