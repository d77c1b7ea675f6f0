import type { NormalizedOutputOptions, OutputBundle, Plugin, RollupError, RollupOptions } from 'rollup'
import { flattenPlugins, wrapHook } from '../../shared/bundler/hooks.ts'
import { trackingOutputs } from '../../shared/bundler/outputs.ts'
import { watchMissingImports } from '../../shared/files/missing-imports.ts'
import { problem } from '../../shared/utils/errors.ts'
import { followOtherBuilds, type OtherBuildsListener } from './other-builds.ts'

export interface Output {
  options: NormalizedOutputOptions
  bundle: OutputBundle
}

/** Hears of each build: that it has started, and then once how it has ended. */
export interface BuildListener {
  /** A file has changed. The rebuild waits for the promise. */
  changed?(): Promise<void>
  started(): unknown
  /** Called for each output before its files are written. */
  writes?(output: Output): void
  succeeded?(outputs: Output[]): void
  failed?(error: unknown): void
  otherBuilds: OtherBuildsListener
  close(): Promise<void>
}

const nothingWritten = (): Error =>
  problem({
    code: 'SERVE_SKIP_WRITE',
    cause: 'serve() serves the files that Rollup writes, and watch.skipWrite keeps it from writing any.',
    remedy: 'Remove one of the two.',
  })

const unseenError = (): Error =>
  problem({ code: 'BUILD_FAILED', cause: 'The output could not be written.', remedy: 'The terminal shows why.' })

/** Rollup tells no plugin about an error in one of these. */
const UNREPORTED_HOOKS = ['generateBundle', 'writeBundle'] as const

/** A plugin that behaves like the given one, and also hands the errors of its last hooks to `report`. */
function reportingErrors(plugin: Plugin, report: (error: unknown) => void): Plugin {
  const names = UNREPORTED_HOOKS.filter((name) => plugin[name])
  if (!names.length) return plugin
  const copy = Object.assign(Object.create(Object.getPrototypeOf(plugin)), plugin)
  for (const name of names) {
    copy[name] = wrapHook<NonNullable<Plugin['generateBundle']>>(plugin[name], async (next, ...parameters) => {
      try {
        return await next(...parameters)
      } catch (error) {
        // That one only follows from the failure of another output.
        if (![(error as RollupError)?.code, (error as RollupError)?.pluginCode].includes('OUTPUT_STOPPED'))
          report(error)
        throw error
      }
    })
  }
  return copy
}

/**
 * The hooks that tell a listener how the builds of a watcher go.
 * `start` makes the listener as the first build begins.
 */
export function followBuilds(start: () => Promise<BuildListener>, needsFiles: boolean): Omit<Plugin, 'name'> {
  let starting: Promise<BuildListener> | undefined
  let build: { listener: BuildListener; written: Output[] } | undefined
  let unclosedBuilds = 0
  const pending = new Set()
  const missingImports = watchMissingImports()
  let outputs: object | undefined
  let isFollowing = false

  function fail(error: unknown): void {
    build?.listener.failed?.(error)
    build = undefined
  }

  return trackingOutputs<Omit<Plugin, 'name'>>(pending, {
    options: {
      // After the preset has put its plugins in.
      order: 'post',
      async handler(input) {
        if (!this.meta.watchMode) return null
        if (needsFiles && input.watch && input.watch.skipWrite) throw nothingWritten()
        outputs = (input as RollupOptions).output
        const listed = await flattenPlugins(input.plugins as Plugin[])
        const plugins = listed.some(({ name }) => name === missingImports.name) ? listed : [...listed, missingImports]
        return { ...input, plugins: plugins.map((plugin) => reportingErrors(plugin, fail)) }
      },
    },
    buildStart: {
      order: 'pre',
      sequential: true,
      async handler() {
        if (!this.meta.watchMode) return
        unclosedBuilds++
        starting ??= start().catch((error) => {
          starting = undefined
          throw error
        })
        build = { listener: await starting, written: [] }
        pending.clear()
        if (outputs && !isFollowing) followOtherBuilds(outputs, build.listener.otherBuilds)
        isFollowing = true
        await build.listener.started()
      },
    },
    buildEnd: { order: 'pre', handler: (error) => void (error && fail(error)) },
    renderError: { order: 'pre', handler: fail },
    generateBundle: { order: 'post', handler: (options, bundle) => build?.listener.writes?.({ options, bundle }) },
    writeBundle: {
      order: 'post',
      sequential: true,
      handler(options, bundle) {
        build?.written.push({ options, bundle })
        if (!build || pending.size) return
        const { listener, written } = build
        listener.succeeded?.(written)
        build = undefined
      },
    },
    closeBundle: {
      order: 'pre',
      handler(error) {
        // An earlier build may be closed while the next one runs.
        unclosedBuilds = Math.max(0, unclosedBuilds - 1)
        if (build && (error || !unclosedBuilds)) fail(error ?? unseenError())
      },
    },
    async watchChange() {
      await (await starting?.catch(() => undefined))?.changed?.()
    },
    async closeWatcher() {
      const closing = starting
      starting = build = undefined
      isFollowing = false
      await (await closing?.catch(() => undefined))?.close()
    },
  })
}
