import { describe, expect, it } from 'vitest'
import { createApp, FEATURE_DEV_MODES, openApp, startDev } from '../../support/app.ts'
import { htmlPage } from '../../support/samples.ts'

describe.each(FEATURE_DEV_MODES)('pages on the dev server (%s)', (mode) => {
  it('reloads when the page, its inline script or an import of its <style> changes', async () => {
    const page = (word) =>
      htmlPage(`<style>@import './a.css';</style><script type="module">globalThis.word = '${word}'</script>`)
    const { project, result, current } = await openApp(mode, {
      files: {
        'index.html': page('first'),
        'a.css': '.a { z-index: 1 }',
        'main.js': `import { computed } from './probes.js'; globalThis.result = [word, computed('a', 'zIndex')]`,
      },
    })
    expect(await result()).toEqual(['first', '1'])
    project.write({ 'index.html': page('second') })
    await expect.poll(current).toEqual(['second', '1'])
    project.write({ 'a.css': '.a { z-index: 2 }' })
    await expect.poll(current).toEqual(['second', '2'])
  })
})

it('serves the inline modules of pages that a server passes in, each with its own code', async () => {
  const project = createApp({ 'index.html': 'unused', 'src/a.js': 'export default 1' })
  const { server, url } = await startDev(project, { base: '/app/', server: { batch: false } })
  const render = (user) =>
    server.transformIndexHtml(
      '/users/7?tab=1',
      `<img src="src/a.js"><script type="module">import a from '/src/a.js'; console.log(a, '${user}')</script>`,
    )
  const pages = await Promise.all([render('Ada'), render('Bo')])
  const urls = pages.map((page) => Array.from(page.matchAll(/src="(.*?)"/g), ([, src]) => src.replaceAll('&amp;', '&')))
  expect(urls[0].slice(0, 2)).toEqual(['/app/@vite/client', '/app/src/a.js'])
  const scripts = await Promise.all(urls.map(async (list) => (await fetch(new URL(list[2], url))).text()))
  expect(scripts).toEqual([expect.stringMatching(/\/app\/src\/a\.js[^]*Ada/), expect.stringContaining(`'Bo'`)])
})
