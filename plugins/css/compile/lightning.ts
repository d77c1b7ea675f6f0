import { transform, type CSSModuleExports, type CSSModuleReferences, type TransformResult } from 'lightningcss'
import { problem, type Problem } from '../../../shared/utils/errors.ts'
import { traceSources } from '../../../shared/utils/source-maps.ts'
import { browsersOf, loweringOptions } from '../browsers.ts'
import { importPlaceholder } from '../modules/scoping.ts'
import { modulesOptions } from '../options.ts'
import type { Job, ModuleNames, Transformed } from './job.ts'
import { createTracer, mapSources, urlOfFile, type Sheet } from './maps.ts'

type Location = { line: number; column: number }

/** Scoped names are hashed from the file's name, so no absolute path may go into them. A visitor needs the real one. */
function nameOptions(
  isModule: boolean,
  { file, identity, options, settings }: Job,
): { filename: string; projectRoot?: string } {
  const { hashPrefix = '' } = modulesOptions(options)
  if (!isModule) return { filename: file }
  if (options.lightningcss?.visitor && !hashPrefix) return { filename: file, projectRoot: settings.root }
  return { filename: hashPrefix + identity }
}

/** Transforms CSS whose imports are already inlined. */
export function runLightning(sheet: Sheet, isModule: boolean, job: Job): Transformed {
  const { lightningcss: options } = job.options

  function locate(location?: Location): Pick<Problem, 'file' | 'source' | 'at'> {
    const at = location && { line: location.line, column: Math.max(0, location.column - 1) }
    return (at && sheet.map && createTracer(sheet.map)(at)) ?? { file: job.file, source: sheet.css, at }
  }

  let result: TransformResult
  try {
    result = transform({
      ...options,
      ...loweringOptions(options, options?.targets ? [] : browsersOf(job.options.target)),
      ...nameOptions(isModule, job),
      code: Buffer.from(sheet.css),
      cssModules: isModule && (options?.cssModules ?? true),
      sourceMap: job.settings.sourcemap,
    })
  } catch (error) {
    const { message, loc } = error as Error & { loc?: Location }
    const remedy = 'Correct the CSS, or set lightningcss.errorRecovery to leave out what is invalid.'
    throw problem({ code: 'CSS_SYNTAX', cause: message.replace(/\.?$/, '.'), remedy, ...locate(loc) })
  }
  for (const { message, loc } of result.warnings) {
    const remedy = 'This warning comes from Lightning CSS.'
    job.warnings.push(problem({ code: 'LIGHTNINGCSS_WARNING', cause: message, remedy, ...locate(loc) }))
  }
  const map = result.map && mapSources(JSON.parse(result.map.toString()), () => urlOfFile(job.file))
  return {
    css: result.code.toString(),
    map: map ? traceSources(map, () => sheet.map) : undefined,
    names: isModule ? namesOf(result.exports ?? {}, result.references ?? {}) : undefined,
  }
}

function namesOf(exported: CSSModuleExports, references: CSSModuleReferences): ModuleNames {
  const imports = Object.entries(references)
    .sort()
    .map(([placeholder, { specifier, name }]) => ({ placeholder, specifier, name }))
  const byScopedName = new Map(Object.values(exported).map((entry) => [entry.name, entry]))

  function classesOf(name: string, chain: string[]): string[] {
    const composed = (byScopedName.get(name)?.composes ?? []).flatMap((part) => {
      if (part.type === 'global') return [part.name]
      if (part.type === 'local') return chain.includes(part.name) ? [] : classesOf(part.name, [...chain, name])
      const placeholder = importPlaceholder(imports.length)
      imports.push({ placeholder, specifier: part.specifier, name: part.name })
      return [placeholder]
    })
    return [name, ...composed]
  }

  // Lightning CSS lists them in an order that changes from run to run.
  const keys = Object.keys(exported).sort()
  const exports = new Map(keys.map((key) => [key, classesOf(exported[key].name, []).join(' ')]))
  return { exports, classes: new Set(keys), imports }
}
