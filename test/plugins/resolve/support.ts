import resolve from 'rollup-preset-web/resolve'
import { BUILD_MODES } from '../../support/app.ts'
import { bundle, importBuilt } from '../../support/bundle.ts'

export const BUNDLERS = BUILD_MODES.map((mode) => (mode === 'build' ? 'rollup' : mode))

/** The files of an installed package. */
export const installed = (name, manifest, files, folder = `node_modules/${name}`) =>
  Object.fromEntries(
    Object.entries({ 'package.json': JSON.stringify({ name, version: '1.0.0', ...manifest }), ...files }).map(
      ([file, content]) => [`${folder}/${file}`, content],
    ),
  )

/** Builds main.js with the feature as the only plugin. */
export const buildAlone = (project, bundler, options = {}, more = {}) =>
  bundle(project, { bundler, input: 'main.js', plugins: [resolve({ root: project.root, ...options })], ...more })

/** The default export of that build. */
export async function runAlone(project, bundler, options, more) {
  // Vitest cannot import from a folder with `#` in its name.
  await buildAlone(project, bundler, options, {
    output: { dir: project.path('../dist'), entryFileNames: '[name].mjs', chunkFileNames: '[hash].mjs' },
    ...more,
  })
  return (await importBuilt(project, '../dist/main.mjs')).default
}
