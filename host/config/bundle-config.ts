import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, isAbsolute } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build, type BuildFailure, type Loader, type Plugin } from 'esbuild'
import { problem } from '../../shared/utils/errors.ts'
import { isFile, isInNodeModules, resolvePath } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'

/** What each file has in its own place, and would lose in a bundle. */
const FILE_VALUES: Record<string, [local: string, value: (file: string) => string]> = {
  __dirname: ['__config_dirname', dirname],
  __filename: ['__config_filename', String],
  'import.meta.dirname': ['__config_meta_dirname', dirname],
  'import.meta.filename': ['__config_meta_filename', String],
  'import.meta.url': ['__config_meta_url', (file) => pathToFileURL(file).href],
}

const keepFileValues: Plugin = {
  name: 'keep-file-values',
  setup({ onLoad }) {
    onLoad({ filter: /\.[cm]?[jt]sx?$/ }, ({ path }) => {
      const values = Object.values(FILE_VALUES).map(([local, value]) => `${local} = ${JSON.stringify(value(path))}`)
      const loader = path.replace(/.*\.[cm]?/, '') as Loader
      // Declared on a line of their own at the top, which errors allow for.
      return { contents: `const ${values.join(', ')};\n${readText(path).replace(/^#!/, '//')}`, loader }
    })
  },
}

/** Installed packages stay outside, at the place where the importing file finds them. */
const externalizePackages: Plugin = {
  name: 'externalize-packages',
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^[^.#]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || kind === 'entry-point' || isAbsolute(path)) return undefined
      if (isBuiltin(path)) return { path, external: true }
      let { path: file } = await resolve(path, { kind, resolveDir, pluginData: true })
      // Under npx this package is not in the project. Nor need Vite be: our helpers have the same names.
      if (!file && /^(?:vite$|rollup-preset-web(?:$|\/))/.test(path)) {
        file = createRequire(import.meta.url).resolve(path.replace(/^vite$/, 'rollup-preset-web'))
      }
      if (!file) return kind === 'import-statement' ? undefined : { path, external: true }
      if (file.endsWith('.json') || (/\.[cm]?tsx?$/.test(file) && !isInNodeModules(file))) return { path: file }
      return { path: kind === 'require-call' ? file : pathToFileURL(file).href, external: true }
    })
  },
}

function toProblem({ errors: [{ text, location }] }: BuildFailure, config: string): Error {
  const file = location ? resolvePath(dirname(config), location.file) : config
  if (isFile(file) && !isUtf8(readFileSync(file)) && file.endsWith('.json')) {
    const cause = 'The file is in another encoding than UTF-8, such as UTF-16.'
    return problem({ code: 'TEXT_ENCODING', file, cause, remedy: 'Save the file as UTF-8.' })
  }
  const at = location ? { line: location.line - (file.endsWith('.json') ? 0 : 1), column: location.column } : undefined
  const remedy = text.startsWith('Could not resolve')
    ? 'Correct the path, or install the package.'
    : 'Correct the config.'
  return problem({
    code: 'CONFIG_SYNTAX',
    file,
    source: isFile(file) ? readText(file) : undefined,
    at,
    cause: `${text}.`,
    remedy,
  })
}

/** Joins a config and the project's files that it imports into one ES module. */
export async function bundleConfig(file: string): Promise<{ code: string; dependencies: string[] }> {
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    absWorkingDir: dirname(file),
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    mainFields: ['main'],
    conditions: ['module-sync'],
    logLevel: 'silent',
    banner: {
      js: `import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(${JSON.stringify(file)});`,
    },
    define: Object.fromEntries(Object.entries(FILE_VALUES).map(([name, [local]]) => [name, local])),
    plugins: [externalizePackages, keepFileValues],
  }).catch((error: BuildFailure) => Promise.reject(error.errors?.length ? toProblem(error, file) : error))
  return {
    code: outputFiles[0].text,
    dependencies: Object.keys(metafile.inputs).map((input) => resolvePath(dirname(file), input)),
  }
}
