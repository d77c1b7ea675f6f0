// `node server.js --dev` renders from the source, and `node server.js` from the build.
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import express from 'express'
import { fillPage } from './page.js'

const ENTRY = '/src/entry-server.tsx'

const app = express()
const httpServer = createServer(app)

async function fromSource() {
  const web = await import('rollup-preset-web')
  const dev = await web.createServer({
    appType: 'custom',
    server: { middlewareMode: true, hmr: { server: httpServer } },
  })
  app.use(dev.middlewares)
  return async (request) => {
    const template = await dev.transformIndexHtml(request.originalUrl, readFileSync('index.html', 'utf8'))
    const { render } = await dev.ssrLoadModule(ENTRY)
    const { status, html } = render(request.path)
    return { status, page: fillPage(template, html, await dev.ssrStyles(ENTRY)) }
  }
}

async function fromBuild() {
  // React chooses its own build by this.
  process.env.NODE_ENV ??= 'production'
  const template = readFileSync('dist/client/index.html', 'utf8')
  const { render } = await import('./dist/server/entry-server.js')
  app.use(express.static('dist/client', { index: false }))
  return async (request) => {
    const { status, html } = render(request.path)
    return { status, page: fillPage(template, html) }
  }
}

const renderPage = await (process.argv.includes('--dev') ? fromSource() : fromBuild())

app.get('/{*path}', async (request, response) => {
  const { status, page } = await renderPage(request)
  response.status(status).send(page)
})

httpServer.listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${httpServer.address().port}/`)
})
