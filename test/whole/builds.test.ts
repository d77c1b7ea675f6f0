import fc from 'fast-check'
import web from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp } from '../support/app.ts'
import { watchBundle } from '../support/bundle.ts'
import { createProject } from '../support/project.ts'
import { seeded } from '../support/properties.ts'
import { contentsOf, OPTIONAL, SITE, SITE_OPTIONS, siteFiles } from './site.ts'

/** Sequences of saves. Each save changes a few files; version 0 deletes a file that the site can do without. */
function sampleSaves(count) {
  const change = fc.tuple(fc.constantFrom(...Object.keys(SITE)), fc.integer({ min: 0, max: 3 }))
  return fc
    .sample(fc.array(change, { minLength: 1, maxLength: 3 }), seeded(count))
    .map((changes) => changes.map(([name, v]) => [name, !v && OPTIONAL.includes(name) ? null : SITE[name](v)]))
    .map((changes) => Object.fromEntries(changes))
}

const possibleIn = (project, save) =>
  Object.fromEntries(Object.entries(save).filter(([name, content]) => content !== null || project.exists(name)))

describe.each(BUILD_MODES)('%s', (mode) => {
  test('a project builds to the same bytes in any folder', async () => {
    const outputs = []
    for (const dir of ['app', `deeper/down/C# (ü) [50%] it's`]) {
      const project = createProject(siteFiles(), { dir })
      await buildApp(project, SITE_OPTIONS, mode)
      outputs.push(contentsOf(project))
    }
    expect(outputs[1]).toEqual(outputs[0])
    expect(Object.values(outputs[0]).join('')).not.toContain('web-test-')
  })

  test('files with equal names have equal bytes, whatever was edited', async () => {
    const project = createProject(siteFiles())
    const seen = {}
    for (const save of [{}, ...sampleSaves(5)]) {
      project.write(possibleIn(project, save))
      await buildApp(project, { ...SITE_OPTIONS, build: { ...SITE_OPTIONS.build, sourcemap: false } }, mode)
      for (const [name, bytes] of Object.entries(contentsOf(project))) {
        if (name.startsWith('assets/')) expect(bytes, `${name} after ${Object.keys(save)}`).toBe((seen[name] ??= bytes))
      }
    }
  })

  test('a build that any feature stops leaves the previous output in place', async () => {
    const project = createProject(siteFiles())
    await buildApp(project, SITE_OPTIONS, mode)
    const before = contentsOf(project)
    project.write({ 'public/robots.txt': 'changed' })
    const faults = {
      'data.json': '{',
      '_sizes.scss': '$n: {',
      'step.js': 'export {',
      'about.html': Buffer.from([0xe9]),
    }
    for (const [name, broken] of Object.entries(faults)) {
      project.write({ [name]: broken })
      await expect(buildApp(project, SITE_OPTIONS, mode), name).rejects.toThrow(name)
      expect(contentsOf(project), name).toEqual(before)
      project.write({ [name]: SITE[name](0) })
    }
  })
})

test('after any edits, a watch rebuild equals a fresh build', async () => {
  const watched = createProject(siteFiles())
  const fresh = createProject(siteFiles())
  const plugins = [web({ root: watched.root, logLevel: 'silent', ...SITE_OPTIONS })]
  const { rebuild } = await watchBundle(watched, { plugins })
  for (const save of sampleSaves(6)) {
    const changes = possibleIn(fresh, save)
    fresh.write(changes)
    await buildApp(fresh, SITE_OPTIONS)
    if (!Object.keys(changes).length) continue
    expect(await rebuild(changes), Object.keys(changes).join()).toBeUndefined()
    await expect.poll(() => contentsOf(watched), { message: Object.keys(changes).join() }).toEqual(contentsOf(fresh))
  }
})
