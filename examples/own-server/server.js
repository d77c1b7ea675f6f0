import { createServer } from 'node:http'
import { createDevMiddleware } from 'rollup-preset-web'
import { cssDev } from 'rollup-preset-web/css'

const PAGE = `<!doctype html>
<title>A server of your own</title>
<h1>Edit src/main.css</h1>
<script type="module" src="/src/main.js"></script>`

const httpServer = createServer()
const dev = await createDevMiddleware({ plugins: [cssDev()], httpServer })

httpServer.on('request', (request, response) =>
  dev(request, response, (error) => {
    if (error) response.writeHead(500, { 'Content-Type': 'text/plain' }).end(error.message)
    else if (request.url === '/') response.writeHead(200, { 'Content-Type': 'text/html' }).end(PAGE)
    else response.writeHead(404).end()
  }),
)

httpServer.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${httpServer.address().port}/`),
)
