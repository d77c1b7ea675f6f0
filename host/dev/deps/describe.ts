import { isEsModuleOnDisk } from '../../../shared/commonjs/detect.ts'
import { exportNamesOf } from '../../../shared/commonjs/export-names.ts'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { readScript } from '../../../shared/utils/text.ts'
import type { Dependency } from './layer.ts'
import type { Project } from './project.ts'

const MAX_NAME_LENGTH = 80

/** An ES module's export names, and whether an `export *` brings in more of them from CommonJS. */
function exportsOf(project: Project, file: string, seen: Set<string>): { names: string[]; hasCommonJs: boolean } {
  const code = readScript(file)
  if (!isEsModuleOnDisk(file)) return { names: exportNamesOf(code, file, project.resolver), hasCommonJs: true }
  const parts = (lexModule(code)?.exports ?? []).map((entry) => {
    if (entry.type !== 'reexport-all')
      return { names: entry.name === 'default' ? [] : [entry.name], hasCommonJs: false }
    const target = project.resolve(entry.from, file)
    const isNew = target && !target.external && project.isBundlable(target.id) && !seen.has(target.id)
    return isNew ? exportsOf(project, target.id, seen.add(target.id)) : { names: [], hasCommonJs: false }
  })
  return { names: parts.flatMap(({ names }) => names), hasCommonJs: parts.some(({ hasCommonJs }) => hasCommonJs) }
}

/** Describes a new dependency. Its file name differs from those of `taken`, also on a disk that ignores case. */
export function describeDependency(project: Project, id: string, src: string, taken: Dependency[]): Dependency {
  const flat = id.replace(/[^\w@-]+/g, '_').slice(-MAX_NAME_LENGTH)
  const isTaken = taken.some(({ name }) => name.toLowerCase() === flat.toLowerCase())
  const { names, hasCommonJs } = exportsOf(project, src, new Set([src]))
  return {
    id,
    src,
    name: isTaken ? `${flat}-${shortHash(src)}` : flat,
    ...((hasCommonJs || project.options.needsInterop?.includes(id)) && { commonJsNames: [...new Set(names)] }),
  }
}
