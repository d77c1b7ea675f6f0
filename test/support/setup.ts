import net from 'node:net'
import { beforeEach } from 'vitest'

// Vitest sets these, and resolving a config sets NODE_ENV. Each test starts as a user's shell does.
beforeEach(() => {
  for (const name of ['NODE_ENV', 'MODE', 'DEV', 'PROD', 'SSR', 'BASE_URL']) delete process.env[name]
})

// Wine refuses the keep-alive options that `fetch` sets on its sockets.
if (process.env.TEST_ON_WINE) {
  net.Socket.prototype.setKeepAlive = function () {
    return this
  }
}
