import { resolve } from 'node:path'
import { normalizePath } from 'rollup-preset-web'
import { expect, test } from 'vitest'
import { CLI, runNode, succeed } from '../../support/cli.ts'
import { CHECKOUT, createProject } from '../../support/project.ts'

test('a starter is named after its folder, and builds', async () => {
  const project = createProject()
  expect(await succeed(project, [CLI, 'init', 'My App'])).toContain('npm run dev')
  expect(JSON.parse(project.read('My App/package.json'))).toMatchObject({
    name: 'my-app',
    devDependencies: { 'rollup-preset-web': `file:${normalizePath(resolve(CHECKOUT))}` },
  })
  await succeed(project, [CLI, 'build', 'My App'])
  expect(project.read('My App/dist/index.html')).toContain('<title>Fractal atlas</title>')
})

test('with a file in the way, nothing is written', async () => {
  const project = createProject({ 'new/src/App.tsx': 'mine' })
  expect(await runNode(project, [CLI, 'init', 'new', '--template', 'react'])).toEqual({
    status: 1,
    output: expect.stringContaining('Nothing was written, because "new" already has src/App.tsx.'),
  })
  expect([project.list('new'), project.read('new/src/App.tsx')]).toEqual([['src/App.tsx'], 'mine'])
})

test('an unknown template gets a suggestion', async () => {
  expect((await runNode(createProject(), [CLI, 'init', '--template', 'raect'])).output).toContain(
    'There is no template "raect".\nDid you mean "react"?',
  )
})
