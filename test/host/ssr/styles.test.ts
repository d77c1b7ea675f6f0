import { expect, test } from 'vitest'
import { startDev } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { createProject } from '../../support/project.ts'
import { listen } from '../../support/static-server.ts'

const rulesIn = (markup) => markup.match(/(?<=\.)rule-\w+/g)

test('styles come in the order of their imports, and lazy ones once they are loaded', async () => {
  const sheets = ['a', 'b', 'c', 'lazy', 'text', 'client'].map((name) => [`${name}.css`, `.rule-${name} { top: 0 }`])
  const project = createProject({
    ...Object.fromEntries(sheets),
    'entry.js': `export const load = () => import('./lazy.js')
      import './a.css'; import './cycle.js'; import './c.css'; import './text.css?inline'; import './text.css?url'`,
    'cycle.js': `import './entry.js'; import './b.css'; import './a.css'`,
    'lazy.js': `import './lazy.css'`,
    'client.js': `import './client.css'; import './entry.js'; document.title = 'never run on the server'`,
  })
  const { server } = await startDev(project, { html: { cspNonce: 'n"1' } })
  const eager = ['rule-a', 'rule-b', 'rule-c']
  expect(rulesIn(await server.ssrStyles('/entry.js'))).toEqual(eager)
  await (await server.ssrLoadModule('/entry.js')).load()
  expect(rulesIn(await server.ssrStyles('/entry.js'))).toEqual([...eager, 'rule-lazy'])
  expect(rulesIn(await server.ssrStyles(['/client.js', '/entry.js'], { lazy: false }))).toEqual([
    'rule-client',
    ...eager,
  ])
  expect(await server.ssrStyles('/lazy.js')).toBe(
    `<style type="text/css" data-vite-dev-id="${project.path('lazy.css')}" nonce="n&quot;1">.rule-lazy { top: 0 }</style>`,
  )
  await expect(server.ssrStyles('/entry.js', { environment: 'edge' })).rejects.toThrow(
    'There is no environment "edge".\nChoose one of: client, ssr.',
  )
})

test('text stays text, and the client takes each element over', async () => {
  const text = `</STYLE><script>globalThis.escaped = 1</script><!-- $& é`
  const name = `it's & é (1).css`
  const project = createProject({
    [name]: `p::after { content: "${text}" }`,
    'app.js': `import "./${name}"; import 'virtual:theme.css'; globalThis.result = 'ran'`,
  })
  const virtual = {
    name: 'virtual',
    resolveId: (id) => (id === 'virtual:theme.css' ? `\0${id}` : null),
    load: (id) => (id === '\0virtual:theme.css' ? 'p { z-index: 7 }' : null),
  }
  const { server, url } = await startDev(project, { plugins: [virtual] })
  const head = `<!doctype html><meta charset="utf-8">${await server.ssrStyles('/app.js')}<p></p>`
  const origin = await listen((_request, response) => response.setHeader('content-type', 'text/html').end(head))
  const page = await openPage(origin)
  const state = () =>
    page.evaluate(() => {
      const p = document.querySelector('p')
      const styles = document.querySelectorAll('style').length
      return [getComputedStyle(p, '::after').content, getComputedStyle(p).zIndex, styles, globalThis.escaped]
    })
  expect(await state()).toEqual([`"${text}"`, '7', 2, undefined])
  await page.addScriptTag({ type: 'module', url: `${url}app.js` })
  await resultOf(page)
  expect(await state()).toEqual([`"${text}"`, '7', 2, undefined])
})
