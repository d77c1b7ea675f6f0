import type { NextHandleFunction } from 'connect'
import type { DevServer } from '../../../shared/types/dev-server.ts'
import clientCode from '../../client/index.ts?bundle'
import type { ClientSettings } from '../../client/settings.ts'
import { isRead, requestPath } from '../../http/request.ts'
import { send } from '../../http/send.ts'
import type { MissedUpdates } from '../../http/socket/missed-messages.ts'
import { socketSettings } from '../../http/socket/settings.ts'
import { CLIENT_PATH, ENV_PATH } from '../urls.ts'

/**
 * Makes the names of `define` globals, for code that no plugin sees. A value may fail here, as `window` does in a
 * worker.
 */
function defineGlobals(define: Record<string, unknown> = {}): string {
  return Object.entries(define)
    .filter(([name]) => !/^(?:import\.meta|process)\b/.test(name))
    .map(([name, value]) => {
      const keys = name.split('.').map((key) => `[${JSON.stringify(key)}]`)
      const target = keys.reduce((object, key, index) => (index ? `(${object} ??= {})` : object) + key, 'globalThis')
      return `try { ${target} = (${typeof value === 'string' ? value : JSON.stringify(value)}\n) } catch {}\n`
    })
    .join('')
}

/** The code of `/@vite/client` or `/@vite/env`. Only a client that is sent to a page asks for the updates it missed. */
export function clientScript(
  { config, httpServer, environments }: DevServer,
  path: string,
  missedUpdates?: MissedUpdates,
): string | undefined {
  if (path !== CLIENT_PATH && path !== ENV_PATH) return undefined
  const env = defineGlobals(environments.client.config.define)
  if (path === ENV_PATH) return env
  const socket =
    config.server.ws === false
      ? undefined
      : { ...socketSettings(config, httpServer), since: missedUpdates?.takeSince() }
  const settings: ClientSettings = { base: config.base, socket }
  return `const __WEB_SETTINGS__ = ${JSON.stringify(settings)};\n${env}${clientCode}`
}

export const clientMiddleware = (server: DevServer, missedUpdates: MissedUpdates): NextHandleFunction =>
  function serveClient(request, response, next) {
    if (request.headers.accept?.startsWith('text/html')) missedUpdates.notePageRequest(response)
    const path = isRead(request) && request.url!.startsWith('/@vite/') && requestPath(request)
    const code = path ? clientScript(server, path, missedUpdates) : undefined
    return code === undefined ? next() : send(request, response, code, 'js')
  }
