// Stands for any backend that writes its own pages. `node server.js [origin of the dev server]`
import { readFileSync } from 'node:fs'
import express from 'express'

const ENTRY = 'src/main.js'
const [devServer] = process.argv.slice(2)

const script = (url) => `<script type="module" src="${url}"></script>`

function productionTags() {
  const manifest = JSON.parse(readFileSync('dist/.vite/manifest.json', 'utf8'))
  const seen = new Set([ENTRY])
  const imported = []
  const visit = (key) => {
    for (const next of manifest[key].imports ?? []) {
      if (seen.has(next)) continue
      seen.add(next)
      visit(next)
      imported.push(next)
    }
  }
  visit(ENTRY)
  const stylesheets = manifest[ENTRY].cssOrder ?? [...imported, ENTRY].flatMap((key) => manifest[key].css ?? [])
  return [
    ...stylesheets.map((file) => `<link rel="stylesheet" href="/${file}">`),
    ...imported.map((key) => `<link rel="modulepreload" href="/${manifest[key].file}">`),
    script(`/${manifest[ENTRY].file}`),
  ]
}

const tags = devServer ? [script(`${devServer}/@vite/client`), script(`${devServer}/${ENTRY}`)] : productionTags()

const app = express()
app.use('/assets', express.static('dist/assets'))
app.get('/', (_request, response) => {
  response.send(
    `<!doctype html><meta charset="utf-8"><title>Backend</title>${tags.join('')}<h1>From the backend</h1><p></p>`,
  )
})
const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${server.address().port}/`)
})
