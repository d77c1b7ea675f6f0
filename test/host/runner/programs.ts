import { spawnSync } from 'node:child_process'
import { definitionCode, toFunction } from '../../../host/dev/runner-transform/to-function.ts'
import { modulesThatRunEarly } from '../../../host/dev/batch/plan.ts'
import { namespaceOf } from '../../../host/runner/linker/bindings.ts'
import { ModuleRecord } from '../../../host/runner/linker/record.ts'
import { runModule } from '../../../host/runner/linker/run.ts'
import { createProject } from '../../support/project.ts'

// A program is its files and the entries that are imported in turn. Its modules report through the global `log`.

/** It runs here and, as text, in plain Node. */
async function observe(entries, importModule) {
  const lines = []
  globalThis.log = (...values) => void lines.push(values.map(String).join(' '))
  globalThis.attempt = (read) => {
    try {
      return read()
    } catch (error) {
      return error.name
    }
  }
  for (const entry of entries) {
    const outcome = await importModule(entry).then(
      (namespace) => `exports ${Object.keys(namespace)}`,
      (error) => `rejects ${error instanceof Error ? error.name : error}`,
    )
    await new Promise((resolve) => setImmediate(resolve))
    log(outcome)
    // Node 20 can crash when a graph that has failed is imported again.
    if (outcome.startsWith('rejects')) break
  }
  return lines
}

/** What each program logs under Node's own loader. */
export function runInNode(programs) {
  const files = programs.flatMap(({ files }, index) =>
    Object.entries(files).map(([name, code]) => [`${index}/${name}`, code]),
  )
  const project = createProject({
    ...Object.fromEntries(files),
    'run.js': `const logs = []
      for (const [index, entries] of ${JSON.stringify(programs.map(({ entries }) => entries))}.entries())
        logs.push(await (${observe})(entries, (entry) => import('./' + index + '/' + entry)))
      console.log(JSON.stringify(logs))`,
  })
  const { stdout, stderr } = spawnSync(process.execPath, [project.path('run.js')], { encoding: 'utf8', maxBuffer: 1e9 })
  if (!stdout) throw new Error(stderr)
  return JSON.parse(stdout)
}

/** What a program logs under the linker: with every module live, as in the runner, or only those that a batch makes so. */
export function runInLinker({ files, entries }, form) {
  const nameOf = (specifier) => specifier.replace('./', '')
  const records = new Map()
  const shapes = Object.fromEntries(
    Object.keys(files).map((name) => [name, toFunction(files[name], name, false).shape]),
  )

  function define(name, live) {
    if (records.has(name)) return records.get(name)
    const code = definitionCode(toFunction(files[name], name, form === 'live' || live.has(name)))
    const record = new ModuleRecord(name, new Function(`'use strict';return ${code}`)(), {
      meta: {},
      import: importModule,
    })
    records.set(name, record)
    record.dependencies = (record.definition.requests ?? []).map((request) => define(nameOf(request), live))
    return record
  }

  async function importModule(specifier) {
    const live = modulesThatRunEarly(nameOf(specifier), (name) => ({
      shape: shapes[name],
      imports: (shapes[name].requests ?? []).map(nameOf),
    }))
    await undefined
    const record = define(nameOf(specifier), live)
    await runModule(record)
    return namespaceOf(record)
  }
  return observe(entries, importModule)
}
