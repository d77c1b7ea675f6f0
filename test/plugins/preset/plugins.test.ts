import { expect, test } from 'vitest'
import { BUILD_MODES, buildApp } from '../../support/app.ts'
import { importBuilt } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'

test.each(BUILD_MODES)('%s: plugins run in the order of enforce, and see their environment', async (mode) => {
  const project = createProject({ 'main.js': 'export const seen = []' })
  const marking = (name, enforce) => ({
    name,
    enforce,
    transform(code, id) {
      if (!id.endsWith('main.js')) return null
      return `${code};seen.push('${name} ${this.environment.name}')`
    },
  })
  await buildApp(
    project,
    {
      input: 'main.js',
      plugins: [
        marking('c', 'post'),
        [false, Promise.resolve(marking('b'))],
        marking('a', 'pre'),
        { ...marking('x'), apply: 'serve' },
      ],
      build: { rollupOptions: { preserveEntrySignatures: 'strict', output: { entryFileNames: '[name].js' } } },
    },
    mode,
  )
  expect((await importBuilt(project)).seen).toEqual(['a client', 'b client', 'c client'])
})
