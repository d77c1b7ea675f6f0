import { readFileSync } from 'node:fs'
import { outputFolder } from '../../shared/files/output-url.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { isFile, foldersUp, isInside, relativePath, resolvePath } from '../../shared/utils/paths.ts'
import type { Output } from './follow-builds.ts'
import { History } from './history.ts'
import { entryPage } from './pages.ts'
import { isStylesheet, takeSnapshot } from './snapshot.ts'

export interface SiteSettings {
  root: string
  publicDirs: string[]
  /** With the preset, an index.html above the output may be meant for the dev server, and load sources. */
  hasPreset: boolean
}

export interface SiteFile {
  file: string
  folder: string
  /** Set if the file is gone from the build and comes from memory. */
  content?: string | Uint8Array
}

const hasPage = (folder: string): boolean => isFile(resolvePath(folder, 'index.html'))

/** The files that `serve()` offers: the folders of the outputs, laid over each other, and the public folders. */
export class Site {
  readonly history = new History()
  /** A page that loads the entries, for a build that has none of its own. */
  defaultPage: string | undefined
  readonly #settings: SiteSettings
  readonly #folders = new Set<string>()
  /** The output folders of the config's other builds. */
  otherFolders: string[] = []

  constructor(settings: SiteSettings) {
    this.#settings = settings
  }

  /** The file for a decoded URL path below the base. */
  find(path: string): SiteFile | undefined {
    if (path.endsWith('/')) return undefined
    const candidates = this.allFolders()
      .map((folder) => ({ folder, file: resolvePath(folder, `./${path}`) }))
      .filter(({ folder, file }) => isInside(folder, file))
    for (const candidate of candidates) {
      const content = this.history.earlierContent(candidate.file)
      if (content !== undefined) return { ...candidate, content }
    }
    const present = candidates.filter(({ file }) => isFile(file))
    return present.find(({ file }) => this.history.isBuilt(file)) ?? present[0]
  }

  /** Takes in a build. Returns the URL paths of the stylesheets to swap, or nothing if pages must reload. */
  update(outputs: Output[]): string[] | undefined {
    for (const output of outputs) this.#folders.add(outputFolder(output.options))
    const isWithoutPage = (): boolean =>
      !this.allFolders().some(hasPage) &&
      !outputs.some(({ bundle }) => Object.keys(bundle).some((name) => PAGE_FILE.test(name)))
    const pageFolder = isWithoutPage() && this.#pageFolderAbove(outputs[0])
    if (pageFolder) this.#folders.add(pageFolder)
    this.defaultPage = isWithoutPage() ? entryPage(outputs) : undefined

    return this.#urlPaths(this.history.advance(takeSnapshot(outputs)))
  }

  /** Like `update`, for changes between builds in the served files that no build makes. */
  refresh(): string[] | undefined {
    const changed = this.history.takeChangedOthers()
    return changed.every(isStylesheet) ? this.#urlPaths(changed) : undefined
  }

  #urlPaths(files: string[] | undefined): string[] | undefined {
    return files?.flatMap((file) =>
      this.allFolders()
        .filter((folder) => isInside(folder, file))
        .map((folder) => `/${relativePath(folder, file)}`),
    )
  }

  /** The public folders go first, so that a changed file there wins over its copy in the output. */
  allFolders(): string[] {
    return [...new Set([...this.#settings.publicDirs, ...this.#folders, ...this.otherFolders])]
  }

  #pageFolderAbove({ options, bundle }: Output): string | undefined {
    const { root, hasPreset } = this.#settings
    const output = outputFolder(options)
    function loadsBundle(folder: string): boolean {
      const page = readFileSync(resolvePath(folder, 'index.html'), 'utf8')
      return Object.keys(bundle).some((name) => page.includes(relativePath(folder, resolvePath(output, name))))
    }
    return [...foldersUp(output)].find(
      (above) => isInside(root, above) && hasPage(above) && (!hasPreset || loadsBundle(above)),
    )
  }
}
