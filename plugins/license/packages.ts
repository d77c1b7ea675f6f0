import { readdirSync, readFileSync } from 'node:fs'
import { findPackage } from '../../shared/utils/packages.ts'
import { isFile, toPosix } from '../../shared/utils/paths.ts'

export interface License {
  name: string
  version: string
  /** As package.json states it: an SPDX expression, usually. */
  identifier?: string
  text?: string
}

const PACKAGE_FOLDER = /^.*\/node_modules\/(?:@[^/]+\/)?[^/.][^/]*(?=\/)/
const LICENSE_FILE = /^(?:licen[cs]e|copying)(?:$|[._-])/i

/** The licences of the installed packages that these modules are in, once each, by name and version. */
export function findLicenses(ids: string[]): License[] {
  const folders = new Set(ids.flatMap((id) => PACKAGE_FOLDER.exec(toPosix(id).replace('\0', '')) ?? []))
  const licenses = [...folders].flatMap((folder) => readLicense(folder) ?? [])
  const unique = new Map(licenses.map((license) => [`${license.name} ${license.version}`, license]))
  return [...unique.keys()].sort().map((key) => unique.get(key)!)
}

function readLicense(folder: string): License | undefined {
  if (!isFile(`${folder}/package.json`)) return undefined
  const { name, version = '0.0.0', license, licenses } = findPackage(folder)!.manifest
  // Older packages state objects, or a list of them.
  const identifiers = [license ?? licenses ?? []].flat().map((stated) => stated.type ?? stated)
  const files = readdirSync(folder).filter((file) => LICENSE_FILE.test(file) && isFile(`${folder}/${file}`))
  // Not `readText`: a stray Latin-1 sign in someone else's licence must not stop the build.
  const texts = files.sort().map((file) => readFileSync(`${folder}/${file}`, 'utf8').replaceAll('\r\n', '\n').trim())
  return {
    name: name ?? folder.split('/node_modules/').at(-1),
    version,
    identifier: identifiers.join(' OR ') || undefined,
    text: texts.join('\n\n') || undefined,
  }
}
