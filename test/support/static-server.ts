import { readFileSync, statSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import mime from 'mime'
import { onTestFinished } from 'vitest'

/** Runs a request handler on loopback until the test ends, and gives its origin. */
export async function listen(handler) {
  const server = createServer(handler)
  await new Promise((done) => server.listen(0, '127.0.0.1', done))
  onTestFinished(() => {
    server.closeAllConnections()
    server.close()
  })
  return `http://127.0.0.1:${server.address().port}`
}

/** Serves a folder under the path `at`, as a plain web server would, and gives its URL. */
export async function serveFolder(folder, { at = '/', headers = {} } = {}) {
  const origin = await listen((request, response) => {
    try {
      const path = decodeURIComponent(new URL(request.url, 'http://localhost').pathname)
      if (!path.startsWith(at)) throw new Error('Outside the site')
      let file = join(folder, path.slice(at.length))
      if (statSync(file).isDirectory()) file = join(file, 'index.html')
      const body = readFileSync(file)
      response
        .writeHead(200, { 'content-type': mime.getType(file) ?? 'application/octet-stream', ...headers })
        .end(body)
    } catch {
      response.writeHead(404).end()
    }
  })
  return new URL(at, origin).href
}

/** A port that is free right now, for a server that must know its port before it listens. */
export async function freePort() {
  const server = createServer()
  await new Promise((done) => server.listen(0, '127.0.0.1', done))
  const { port } = server.address()
  await new Promise((done) => server.close(done))
  return port
}
