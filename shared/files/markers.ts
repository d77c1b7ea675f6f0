import type { NormalizedOutputOptions, PluginContext, RenderedChunk } from 'rollup'
import type { NeedsProvider, Offers } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'
import { applyEdits } from '../utils/edits.ts'
import type { FileSettings } from './settings.ts'
import { captureScript, declareSystemModule, scriptUrlCode, type UrlSite } from './url-expression.ts'

/** The chunk in which a marker ended up. */
export interface MarkerSite extends UrlSite {
  context: PluginContext
  output: NormalizedOutputOptions
  chunk: RenderedChunk
  /** All chunks of the output. */
  chunks: Record<string, RenderedChunk>
  /** Gathers the output files that the chunk refers to. */
  needs: Set<string>
}

export interface Markers<Payload> {
  /** An expression that stands for the payload until its chunk is rendered. */
  mark(payload: Payload): string
  /** Spread these into the plugin. */
  hooks: Pick<Plugin, 'api' | 'outputOptions' | 'renderChunk'>
}

/**
 * A file's URL depends on the output's format and on the chunk that refers to it, so modules hold markers, and `render`
 * turns each into code before the chunk is hashed. A marker carries all that it needs: it is as good in a cached module
 * as in a fresh one, and when tree-shaking drops it, nothing is emitted for it.
 */
export function createMarkers<Payload>(
  name: string,
  settings: () => FileSettings,
  render: (payload: Payload, site: MarkerSite) => Promise<string>,
): Markers<Payload> {
  const callee = `__web_${name}__`
  const pattern = new RegExp(
    `(?:/\\*\\s*[#@]__PURE__\\s*\\*/\\s*)?${callee}\\(\\s*["'\`]([\\w-]+)["'\`]\\s*,\\s*URL\\s*\\)`,
    'g',
  )
  const needsByOutput = new WeakMap<NormalizedOutputOptions, { chunks: object; byChunk: Map<string, Set<string>> }>()
  const chunkNeeds: NeedsProvider = (output, fileName) => ({
    assets: [...(needsByOutput.get(output)?.byChunk.get(fileName) ?? [])],
  })
  const hasMarkers = ({ modules }: RenderedChunk): boolean =>
    Object.values(modules).some(({ code }) => code?.includes(callee))

  return {
    // Naming the global makes the bundler rename a module's own `URL`, which would hide it from the rendered code.
    mark: (payload) => `/*#__PURE__*/${callee}("${Buffer.from(JSON.stringify(payload)).toString('base64url')}", URL)`,
    hooks: {
      api: { chunkNeeds } satisfies Offers,
      outputOptions: (output) => captureScript(output, (chunk) => !settings().worker && hasMarkers(chunk)),
      renderChunk: {
        order: 'pre',
        async handler(code, chunk, output, { chunks }) {
          // Rolldown's watch mode passes the same output to every rebuild, but other chunks.
          if (needsByOutput.get(output)?.chunks !== chunks) needsByOutput.set(output, { chunks, byChunk: new Map() })
          if (!code.includes(callee)) return null
          const needs = new Set<string>()
          needsByOutput.get(output)!.byChunk.set(chunk.fileName, needs)
          const scriptUrl = scriptUrlCode(chunk.fileName, output.format, settings(), true)
          const site = { context: this, output, chunk, chunks, needs, scriptUrl, settings: settings() }
          const edits = declareSystemModule(code, output.format)
          for (const { 0: marker, 1: encoded, index } of code.matchAll(pattern)) {
            const text = await render(JSON.parse(Buffer.from(encoded, 'base64url').toString()), site)
            edits.push({ start: index, end: index + marker.length, text })
          }
          return applyEdits(code, edits, Boolean(output.sourcemap))
        },
      },
    },
  }
}
