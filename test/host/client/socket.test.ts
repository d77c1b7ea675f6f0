import { expect, test } from 'vitest'
import socketCode from '../../../host/client/socket.ts?bundle'
import { send } from '../../../host/http/send.ts'
import { socketSettings } from '../../../host/http/socket/settings.ts'
import { currentResult, openPage } from '../../support/browser.ts'
import { startLayer } from '../http/layer.ts'

/** A server whose page connects with the settings that `change` makes of the right ones. */
async function startWithClient(change) {
  const use = (request, response, next) => {
    if (request.url !== '/client.js') return next()
    const settings = JSON.stringify(change(socketSettings(layer.config, layer.service.httpServer)))
    const code = `${socketCode}
      const onPayload = ({ data }) => { globalThis.result = data }
      connectSocket(${settings}, import.meta.url, { onPayload }).send({ type: 'custom', event: 'ask' })`
    send(request, response, code, 'js')
  }
  const layer = await startLayer({ files: { 'index.html': '<script type="module" src="/client.js"></script>' }, use })
  layer.ws.on('ask', (_data, client) => client.send('answer', 'connected'))
  return layer
}

test('a page that loaded across a restart reloads for the new token', async () => {
  let requests = 0
  const { url } = await startWithClient((settings) => (requests++ ? settings : { ...settings, token: 'outdated' }))
  const page = await openPage(url)
  await expect.poll(() => currentResult(page)).toBe('connected')
})

test("it falls back to the server's own address, and says so when there is no way", async () => {
  const { url: otherUrl, service } = await startLayer({ ws: false })
  const { port } = service.httpServer.address()
  const direct = await startWithClient((settings) => ({ ...settings, port }))
  const page = await openPage(direct.url)
  await expect.poll(() => currentResult(page)).toBe('connected')

  const blocked = await startWithClient((settings) => ({ ...settings, port, directHost: undefined }))
  await page.goto(blocked.url)
  await expect
    .poll(() => page.errors.at(-1))
    .toBe(
      `[web] The socket for updates could not be opened at ${otherUrl.replace('http', 'ws')}.\n` +
        'If a proxy stands between, let it pass WebSockets on, or say where the socket is in server.ws.',
    )
})
