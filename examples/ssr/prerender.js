// Writes every page of the build into dist/static, which any file server can serve.
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { paths, render } from './dist/server/entry-server.js'
import { fillPage } from './page.js'

const FOLDER = 'dist/static'

rmSync(FOLDER, { recursive: true, force: true })
cpSync('dist/client', FOLDER, { recursive: true })
const template = readFileSync('dist/client/index.html', 'utf8')
for (const path of paths) {
  const file = join(FOLDER, path, 'index.html')
  mkdirSync(join(FOLDER, path), { recursive: true })
  writeFileSync(file, fillPage(template, render(path).html))
  console.log(file)
}
