import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { problem } from '../../shared/utils/errors.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'

// launch-editor's entry goes through cmd.exe on Windows, where a file's name could run a command. So this uses two of
// its inner modules. test/package/internals.test.ts fails if they change.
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
