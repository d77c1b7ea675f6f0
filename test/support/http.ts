import { once } from 'node:events'
import { createServer, request } from 'node:http'
import { onTestFinished } from 'vitest'
import { WebSocket } from 'ws'

/** Sends a request with exactly this target and these headers, which `fetch` would tidy. */
export async function rawRequest(url, path, { method = 'GET', body, ...headers } = {}) {
  const { hostname, port } = new URL(url)
  const [response] = await once(request({ hostname, port, path, method, headers, agent: false }).end(body), 'response')
  const bytes = Buffer.concat(await response.toArray())
  return { status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() }
}

/** The status of each path. */
export const statusesOf = async (url, paths, headers) =>
  Object.fromEntries(
    await Promise.all(paths.map(async (path) => [path, (await rawRequest(url, path, headers)).status])),
  )

/** Starts a plain server on loopback until the test ends. */
export async function startServer(listener) {
  const server = createServer(listener)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const { port } = server.address()
  return { server, port, url: `http://127.0.0.1:${port}/` }
}

/** Opens a WebSocket until the test ends. It gives the socket with its `messages`, or the status that `refused` it. */
export function openSocket(url, protocol = 'vite-hmr', headers = {}) {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), protocol, { headers })
  onTestFinished(() => socket.terminate())
  const messages = []
  socket.on('message', (bytes) => messages.push(JSON.parse(bytes)))
  const closed = new Promise((resolve) => socket.on('close', resolve))
  return new Promise((resolve, reject) => {
    socket.on('open', () => resolve({ socket, messages, closed }))
    socket.on('unexpected-response', (_request, response) => resolve({ refused: response.statusCode }))
    socket.on('error', reject)
  })
}

/** A logger that gathers its `lines`. */
export function recordingLogger() {
  const lines = []
  const record = (line) => void lines.push(line)
  return {
    lines,
    info: record,
    warn: record,
    warnOnce: record,
    error: record,
    clearScreen() {},
    hasErrorLogged: () => false,
  }
}
