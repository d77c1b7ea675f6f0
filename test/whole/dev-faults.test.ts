import { renameSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { DEV_MODES, openApp } from '../support/app.ts'
import { htmlPage, large } from '../support/samples.ts'

/** The files of an app at a version, which each of them shows in the page. */
const version = (v) => ({
  'index.html': htmlPage(`<title>${v}</title><link rel="stylesheet" href="/linked.css">`),
  'linked.css': `.linked { z-index: ${v} }`,
  'src/word.ts': `export default '${v}'`,
  'src/data.json': `"${v}"`,
  'src/notes.txt': `${v}`,
  'src/photo.png': large(`${v}`),
  'src/_sizes.scss': `$n: ${v};`,
  'src/base.module.css': `.base { z-index: ${v} }`,
  'src/job.js': `postMessage('${v}')`,
})

const APP = {
  ...version(1),
  'src/theme.scss': `@use './sizes'; .theme { z-index: sizes.$n }`,
  'src/card.module.css': `.card { composes: base from './base.module.css' }`,
  'main.js': `import { computed, fetchText, firstMessage } from './probes.js'
    import word from './src/word'
    import data from './src/data.json'
    import notes from './src/notes.txt?raw'
    import photo from './src/photo.png'
    import './src/theme.scss'
    import names from './src/card.module.css'
    import Job from './src/job.js?worker'
    const fixed = [document.title, word, data, notes, (await fetchText(photo))[0], await firstMessage(new Job())]
    setInterval(() => {
      const styles = ['linked', 'theme', names.card].map((name) => computed(name, 'zIndex'))
      globalThis.result = document.querySelector('vite-error-overlay') ? 'error' : [...fixed, ...styles].join('')
    }, 30)`,
}
const ORDER = ['index.html', 'word', 'data', 'notes', 'photo', 'job', 'linked', 'sizes', 'base']

const icon = (width) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="1"/>`

/** How editors save: by renaming a new file over the old one, or by moving the old one away first. */
const SAVES = [
  (project, name, content) => {
    project.write({ [`${name}.tmp`]: content })
    renameSync(project.path(`${name}.tmp`), project.path(name))
  },
  (project, name, content) => {
    renameSync(project.path(name), project.path(`${name}~`))
    project.write({ [name]: content, [`${name}~`]: null })
  },
]

describe.each(DEV_MODES)('%s', (mode) => {
  test('follows atomic saves of every kind of file', async () => {
    const app = await openApp(mode, { files: APP })
    const shown = ORDER.map(() => 1)
    await expect.poll(app.current).toBe(shown.join(''))
    for (const [round, save] of SAVES.entries()) {
      for (const [name, content] of Object.entries(version(round + 2))) {
        save(app.project, name, content)
        shown[ORDER.findIndex((part) => name.includes(part))] = round + 2
        await expect.poll(app.current, { message: name }).toBe(shown.join(''))
      }
    }
  })

  test('reloads a page for the files that it names itself', async () => {
    const app = await openApp(mode, {
      files: {
        'index.html': htmlPage('<link rel="stylesheet" href="/plain.css">', '<img src="./icon.svg">'),
        'public/plain.css': '.plain { z-index: 1 }',
        'icon.svg': icon(1),
        'main.js': `import { computed } from './probes.js'
          setInterval(() => (globalThis.result = [computed('plain', 'zIndex'), document.images[0].naturalWidth]), 30)`,
      },
    })
    await expect.poll(app.current).toEqual(['1', 1])
    app.project.write({ 'public/plain.css': '.plain { z-index: 2 }' })
    await expect.poll(app.current).toEqual(['2', 1])
    app.project.write({ 'icon.svg': icon(2) })
    await expect.poll(app.current).toEqual(['2', 2])
  })

  test('recovers when deleted files, or their whole folder, come back', async () => {
    const app = await openApp(mode, { files: APP })
    const shown = ORDER.map(() => 1)
    await expect.poll(app.current).toBe(shown.join(''))
    const remove = (name) =>
      new Promise((done) => {
        app.server.watcher.once('unlink', done)
        app.project.write({ [name]: null })
      })
    for (const [name, content] of Object.entries(version(2))) {
      await remove(name)
      // The page sees what is missing, as it does when its user reloads.
      if (name !== 'index.html') await app.page.reload().catch(() => {})
      app.project.write({ [name]: content })
      shown[ORDER.findIndex((part) => name.includes(part))] = 2
      await expect.poll(app.current, { message: name }).toBe(shown.join(''))
    }
    await remove('src')
    app.project.write({ ...APP, ...version(3) })
    await expect.poll(app.current).toBe('3'.repeat(ORDER.length))
  })
})
