/** tsc writes a declaration for every source file. This deletes those that no subpath's types lead to. */
import { existsSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { globSync } from 'tinyglobby'

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const entries = Object.values(exports).flatMap(({ types }) => (types ? globSync(types) : []))
const reached = new Set(entries.map((file) => resolve(file)))

// Any quoted path counts, so imports, `import()` types and `declare module` are all followed.
for (const file of reached) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/["'](\.\.?\/[^"'\n]+)\.[jt]s["']/g)) {
    const declaration = resolve(dirname(file), `${path.replace(/\.d$/, '')}.d.ts`)
    if (existsSync(declaration)) reached.add(declaration)
  }
}

for (const file of globSync('dist/types/**')) if (!reached.has(resolve(file))) rmSync(file)
for (const folder of globSync('dist/types/**', { onlyDirectories: true }).sort().reverse()) {
  if (!readdirSync(folder).length) rmdirSync(folder)
}
