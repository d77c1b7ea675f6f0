import { describe, expect, test } from 'vitest'
import { createProject } from '../../support/project.ts'
import { buildAlone, BUNDLERS, runAlone } from './support.ts'

const SERVER = { consumer: 'server' }

describe.each(BUNDLERS)('on %s', (bundler) => {
  test('server code may try to import what is not installed', async () => {
    const project = createProject({
      'there.js': `export default 'there'`,
      'main.js': `const found = []
        try { found.push((await import('./there.js')).default); await import('absent-package') } catch { found.push('caught') }
        export default found`,
    })
    expect(await runAlone(project, bundler, SERVER)).toEqual(['there', 'caught'])
  })

  test.each([
    `await import('absent-package')`,
    `try { globalThis.later = () => import('absent-package') } catch {}`,
    `try { await import('absent-package') } catch {}; await import('absent-package')`,
  ])('%s stops a server build', async (code) => {
    const building = buildAlone(createProject({ 'main.js': code }), bundler, SERVER)
    await expect(building).rejects.toThrow('Cannot find "absent-package"')
  })
})
