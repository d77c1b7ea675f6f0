import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import postcss, { type CssSyntaxError, type Declaration, type Message, type Parser, type Root } from 'postcss'
import { spliceEdits } from '../../../shared/utils/edits.ts'
import { problem, type Problem } from '../../../shared/utils/errors.ts'
import { importPeer } from '../../../shared/utils/packages.ts'
import { resolvePath, toPosix } from '../../../shared/utils/paths.ts'
import { traceSources } from '../../../shared/utils/source-maps.ts'
import { scopeTree } from '../modules/scope-tree.ts'
import type { Scoping } from '../modules/scoping.ts'
import { preprocess } from '../preprocess/preprocess.ts'
import { requestForFile, type Language } from '../request.ts'
import { inlineImports } from './imports.ts'
import type { Job, Transformed } from './job.ts'
import { createTracer, fileOfUrl, type Sheet, type StyleMap } from './maps.ts'
import type { PostcssConfig } from './postcss-config.ts'
import { readCleanStyle } from './read.ts'
import { rebaseUrls } from './rebase.ts'
import { mayHaveUrls } from './urls.ts'

/** The maps of the files that went through a preprocessor, by file. */
type InputMaps = Map<string, StyleMap | undefined>

/** Inlines imports, runs the user's plugins, rebases URLs and scopes names, all on one tree. */
export async function runPostcss(
  sheet: Sheet,
  language: Language,
  job: Job,
  { config, scoping }: { config?: PostcssConfig; scoping?: Scoping },
): Promise<Transformed> {
  const { file, settings } = job
  const maps: InputMaps = new Map()

  async function parse({ css, map }: Sheet, from: string, syntax: Language): Promise<Root> {
    maps.set(from, map)
    return (await parserFor(syntax, from, job, config))(css, { from, map: { prev: false } }) as Root
  }

  async function parseImported(imported: string): Promise<Root> {
    const { language: syntax } = requestForFile(imported)
    const root = await parse(await preprocess(readCleanStyle(imported), imported, syntax, job), imported, syntax)
    // The `;` of a final `.a {};` would spoil the rule that comes after the import.
    const last = root.nodes.findLast((node) => node.type !== 'comment')
    if (last?.type === 'rule') delete last.raws.ownSemicolon
    return root
  }

  try {
    let root = await parse(sheet, file, language)
    if (/@import/i.test(sheet.css)) await inlineImports(root, job, parseImported)
    if (config?.plugins.length) {
      const result = await postcss(config.plugins).process(root, {
        ...config.options,
        from: file,
        to: file,
        map: false,
      })
      for (const message of result.messages) noteMessage(message, job, maps)
      root = result.root as Root
    }
    await rebaseDeclarations(root, job)
    const names = scoping && scopeTree(root, scoping)
    const wanted = settings.sourcemap && { inline: false, annotation: false, absolute: true, prev: false }
    const stringifier = config?.options.stringifier
    const { css, map } = root.toResult({ to: file, map: wanted, stringifier })
    return { css, names, map: map && traceSources(map.toString(), (url) => maps.get(fileOfUrl(url))) }
  } catch (error) {
    if ((error as Error).name !== 'CssSyntaxError') throw error
    const { reason, plugin, ...place } = error as CssSyntaxError
    const remedy = plugin ? `Correct the CSS, or the options of ${plugin}.` : 'Correct the CSS at this position.'
    throw problem({ code: 'CSS_SYNTAX', cause: reason.replace(/\.?$/, '.'), remedy, ...locate(place, job, maps) })
  }
}

async function parserFor(language: Language, file: string, job: Job, config?: PostcssConfig): Promise<Parser> {
  const { parser, syntax } = config?.options ?? {}
  const chosen =
    language === 'sss'
      ? await importPeer<{ parse: Parser }>('sugarss', job.settings.root, 'Compiling SugarSS', file)
      : (parser ?? syntax ?? postcss.parse)
  return ('parse' in chosen ? chosen.parse : chosen) as Parser
}

/** URLs are rebased after the user's plugins, which expect each one to be relative to the file that it came from. */
async function rebaseDeclarations(root: Root, { file, resolver }: Job): Promise<void> {
  const foreign: [Declaration, string][] = []
  root.walkDecls((declaration) => {
    const origin = declaration.source?.input.file
    if (origin && mayHaveUrls(declaration.value) && dirname(toPosix(origin)) !== dirname(file)) {
      foreign.push([declaration, toPosix(origin)])
    }
  })
  for (const [declaration, origin] of foreign) {
    const edits = await rebaseUrls(declaration.value, file, resolver, () => [origin])
    declaration.value = spliceEdits(declaration.value, edits)
  }
}

function noteMessage(message: Message, job: Job, maps: InputMaps): void {
  // Plugins mean a relative path from the stylesheet or from the working folder.
  const fromStylesheet = (path: string): string => {
    const beside = resolvePath(dirname(job.file), path)
    return existsSync(beside) || !existsSync(path) ? beside : resolvePath(path)
  }
  if (message.type === 'dependency') job.dependencies.add(fromStylesheet(message.file))
  if (message.type === 'dir-dependency')
    job.globs.push({ folder: fromStylesheet(message.dir), pattern: message.glob ?? '**' })
  if (message.type !== 'warning') return
  const { file, css: source } = message.node?.source?.input ?? {}
  const place = locate({ file, source, line: message.line, column: message.column }, job, maps)
  const remedy = `This warning comes from ${message.plugin ?? 'a PostCSS plugin'}.`
  job.warnings.push(problem({ code: 'POSTCSS_WARNING', cause: message.text, remedy, ...place }))
}

function locate(
  { file: given, source, line, column = 1 }: Pick<CssSyntaxError, 'file' | 'source' | 'line' | 'column'>,
  job: Job,
  maps: InputMaps,
): Pick<Problem, 'file' | 'source' | 'at'> {
  const file = toPosix(given ?? job.file)
  if (!line) return { file }
  const at = { line, column: column - 1 }
  const map = maps.get(file)
  return (map && createTracer(map)(at)) ?? { file, source, at }
}
