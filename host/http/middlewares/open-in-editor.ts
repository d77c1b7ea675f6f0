import type { IncomingMessage } from 'node:http'
import { fileURLToPath } from 'node:url'
import type { NextHandleFunction } from 'connect'
import { attempt } from '../../../shared/utils/errors.ts'
import { isFile, resolvePath } from '../../../shared/utils/paths.ts'
import type { FileGate } from '../file-gate.ts'
import { launchEditor } from '../launch-editor.ts'
import { requestHost, requestPath, requestQuery, hasToken } from '../request.ts'
import { refuse } from '../send.ts'

function isFromForeignPage(request: IncomingMessage): boolean {
  const { origin, referer, 'sec-fetch-site': site, 'user-agent': agent } = request.headers
  if (site) return site !== 'same-origin' && site !== 'none'
  const page = origin ?? referer
  // A page can hide its address, but not that it runs in a browser.
  if (!page) return Boolean(agent?.startsWith('Mozilla/'))
  return !URL.canParse(page) || new URL(page).host !== requestHost(request)
}

/** Answers `/__open-in-editor?file=path:line:column`. A page of another origin needs the socket's token. */
export const openInEditorMiddleware = (root: string, gate: FileGate, token = ''): NextHandleFunction =>
  function openInEditor(request, response, next) {
    if (requestPath(request) !== '/__open-in-editor') return next()
    if (isFromForeignPage(request) && !hasToken(request, token)) {
      return refuse(response, 403, "Only this server's own pages may open the editor.")
    }
    const [, name, line, column] = /^(.+?)(?::(\d+)(?::(\d+))?)?$/.exec(requestQuery(request).get('file') ?? '') ?? []
    const file = name && attempt(() => resolvePath(root, name.startsWith('file://') ? fileURLToPath(name) : name))
    if (!file) return refuse(response, 400, 'Name a file: ?file=path:line:column')
    if (!gate.isProjectFile(file)) return refuse(response, 403, "Only the project's files are opened.")
    if (!isFile(file)) return refuse(response, 404, 'Not found.')
    launchEditor(file, line, column).then(
      () => response.end(),
      (error: Error) => refuse(response, 500, error.message),
    )
  }
