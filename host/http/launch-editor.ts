import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { problem } from '../../shared/utils/errors.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'

// The package's own launcher goes through cmd.exe on Windows, so only what it knows about editors is used.
const guessEditor = lazyRequire<() => (string | null)[]>('launch-editor/guess.js')
const editorArguments =
  lazyRequire<(editor: string, file: string, line?: string, column?: string) => string[]>('launch-editor/get-args.js')

const noEditor = (cause: string): Error =>
  problem({ code: 'NO_EDITOR', cause, remedy: "Set LAUNCH_EDITOR to the path of your editor's program." })

/** Opens a file, given by its absolute path, in the user's editor. No shell sees the name. */
export async function launchEditor(file: string, line?: string, column?: string): Promise<void> {
  const [editor, ...ownArguments] = guessEditor()()
  if (!editor) throw noEditor('No editor was found.')
  const place = line ? editorArguments()(editor, file, line, column) : [file]
  try {
    const child = spawn(editor, [...(ownArguments as string[]), ...place], { stdio: 'inherit' })
    child.unref()
    await once(child, 'spawn')
  } catch {
    throw noEditor(`The editor "${editor}" could not be started.`)
  }
}
