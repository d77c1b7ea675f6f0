import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, isAbsolute, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build, type BuildFailure, type Loader, type Plugin } from 'esbuild'
import { attempt, problem } from '../utils/errors.ts'
import { jsString } from '../utils/escape.ts'
import { isEsModuleFile } from '../utils/packages.ts'
import { isFile, isInNodeModules, resolvePath } from '../utils/paths.ts'
import { readText } from '../utils/text.ts'

/** What each file has in its own place, and would lose in a bundle. */
const FILE_VALUES: Record<string, [local: string, code: (file: string) => string]> = {
  __dirname: ['__config_dirname', (file) => jsString(dirname(file))],
  __filename: ['__config_filename', jsString],
  'import.meta.dirname': ['__config_meta_dirname', (file) => jsString(dirname(file))],
  'import.meta.filename': ['__config_meta_filename', jsString],
  'import.meta.url': ['__config_meta_url', (file) => jsString(pathToFileURL(file).href)],
  'import.meta.resolve': ['__config_meta_resolve', (file) => `__resolverFor(${jsString(pathToFileURL(file).href)})`],
}

/** Node has no way to resolve an import from another file, so what the bundle's place cannot give is found as `require` would. */
const banner = (file: string): string => `import { createRequire as __createRequire } from 'node:module';
import { pathToFileURL as __pathToFileURL } from 'node:url';
const require = __createRequire(${jsString(file)});
const __resolverFor = (url) => (specifier) => {
  if (/^\\.{0,2}\\//.test(specifier)) return new URL(specifier, url).href;
  try { return import.meta.resolve(specifier) } catch { return __pathToFileURL(__createRequire(url).resolve(specifier)).href }
};`

const keepFileValues: Plugin = {
  name: 'keep-file-values',
  setup({ onLoad }) {
    onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, ({ path }) => {
      const values = Object.values(FILE_VALUES).map(([local, code]) => `${local} = ${code(path)}`)
      const loader = path.replace(/.*\.[cm]?/, '') as Loader
      // Declared on a line of their own at the top, which errors allow for.
      return { contents: `const ${values.join(', ')};\n${readText(path).replace(/^#!/, '//')}`, loader }
    })
  },
}

const REQUIRED = 'required'
const RECORDED = 'recorded'

/** Gives the config's own code, and no package, an `fs` that tells `ConfigReads` what it reads. */
const recordReads = (key: string): Plugin => ({
  name: 'record-reads',
  setup({ onLoad, onResolve }) {
    onResolve({ filter: /^(?:node:)?fs(?:\/promises)?$/ }, ({ path, namespace }) =>
      namespace === RECORDED ? { path, external: true } : { path, namespace: RECORDED },
    )
    onLoad({ filter: /^/, namespace: RECORDED }, ({ path }) => ({
      contents: `const fs = require(${jsString(path)}); module.exports = globalThis[Symbol.for(${jsString(key)})]?.(fs) ?? fs`,
    }))
  },
})

/**
 * Installed packages stay outside, at the place where the importing file finds them. With `requiresCommonJs`, an import of
 * CommonJS goes through `require`, so that its default export follows `__esModule` and it has all its names.
 */
const externalizePackages = (requiresCommonJs: boolean): Plugin => ({
  name: 'externalize-packages',
  setup({ onLoad, onResolve, resolve }) {
    onLoad({ filter: /^/, namespace: REQUIRED }, ({ path }) => ({
      contents: `module.exports = require(${jsString(path)})`,
    }))
    onResolve({ filter: /^[^.#]/ }, async ({ path, kind, namespace, resolveDir, pluginData }) => {
      if (namespace === REQUIRED) return { path, external: true }
      if (pluginData || kind === 'entry-point' || isAbsolute(path)) return undefined
      if (isBuiltin(path)) return { path, external: true }
      let { path: file } = await resolve(path, { kind, resolveDir, pluginData: true })
      // A final slash names a folder, but esbuild takes `kit/parts.js` for `kit/parts/`.
      if (path.endsWith('/'))
        file = attempt(() => createRequire(join(resolveDir, 'package.json')).resolve(path)) ?? file
      // Under npx this package is not in the project. Nor need Vite be: our helpers have the same names.
      if (!file && /^(?:vite(?:\/module-runner)?$|rollup-preset-web(?:$|\/))/.test(path)) {
        file = createRequire(import.meta.url).resolve(path.replace(/^vite/, 'rollup-preset-web'))
      }
      if (!file) return kind === 'import-statement' ? undefined : { path, external: true }
      if (file.endsWith('.json') || (/\.[cm]?tsx?$/.test(file) && !isInNodeModules(file))) return { path: file }
      if (requiresCommonJs && kind === 'import-statement' && !isEsModuleFile(file))
        return { path: file, namespace: REQUIRED }
      return { path: kind === 'require-call' ? file : pathToFileURL(file).href, external: true }
    })
  },
})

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
export async function bundleConfig(
  file: string,
  requiresCommonJs: boolean,
  readsKey: string,
): Promise<{ code: string; dependencies: string[] }> {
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
    banner: { js: banner(file) },
    define: Object.fromEntries(Object.entries(FILE_VALUES).map(([name, [local]]) => [name, local])),
    plugins: [recordReads(readsKey), externalizePackages(requiresCommonJs), keepFileValues],
  }).catch((error: BuildFailure) => Promise.reject(error.errors?.length ? toProblem(error, file) : error))
  return {
    code: outputFiles[0].text,
    dependencies: Object.keys(metafile.inputs)
      .filter((input) => !input.startsWith(`${REQUIRED}:`) && !input.startsWith(`${RECORDED}:`))
      .map((input) => resolvePath(dirname(file), input)),
  }
}
