import { readFileSync } from 'node:fs'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { NextHandleFunction } from 'connect'
import type { FileGate } from '../http/file-gate.ts'
import { isRead, requestPath } from '../http/request.ts'
import { contentTypeOf, send } from '../http/send.ts'
import { sendFile } from '../http/send-file.ts'
import { statedTypeOf, type ServeOptions } from './options.ts'
import { withScript } from './pages.ts'
import type { Site, SiteFile } from './site.ts'

export interface SiteServing extends Pick<ServeOptions, 'mimeTypes' | 'liveReload'> {
  clientUrl(): string
  /** Called the first time that a file is served which no build has made. */
  onStaticFile(file: string): void
}

/** Serves the site's files, and its pages with the client in them. */
export function siteMiddleware(site: Site, siteGate: FileGate, serving: SiteServing): NextHandleFunction {
  function sendPage(request: IncomingMessage, response: ServerResponse, page: Uint8Array): void {
    // HTML that a script fetches is data.
    const isFetched = request.headers['sec-fetch-dest'] === 'empty' && !request.headers.accept?.includes('text/html')
    send(
      request,
      response,
      isFetched || serving.liveReload === false ? page : withScript(page, serving.clientUrl()),
      'html',
    )
  }

  async function answer(request: IncomingMessage, response: ServerResponse, found: SiteFile): Promise<void> {
    const { file, folder, content } = found
    const gate = siteGate.including(folder)
    gate.assert(file)
    const type = statedTypeOf(file, serving)
    if (content !== undefined) return send(request, response, content, type ?? (await contentTypeOf(file)))
    if (site.history.noteServed(file)) serving.onStaticFile(file)
    if (type ? type === 'text/html' : /\.html?$/i.test(file)) return sendPage(request, response, readFileSync(file))
    if (type) response.setHeader('Content-Type', type)
    await sendFile(request, response, file, gate)
  }

  return function serveSite(request, response, next) {
    if (!isRead(request)) return next()
    const path = requestPath(request)
    const found = site.find(path)
    if (found) answer(request, response, found).catch(next)
    else if (path === '/' && site.defaultPage) sendPage(request, response, Buffer.from(site.defaultPage))
    else next()
  }
}
