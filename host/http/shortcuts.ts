import { createInterface } from 'node:readline'
import type { Logger, Shortcut, ShortcutOptions } from '../../shared/types/index.ts'
import { colors } from '../../shared/utils/colors.ts'
import { describeError } from './error-payload.ts'

/** Runs shortcuts that are typed into the terminal, each followed by Enter. Returns a function that stops this. */
export function bindShortcuts<Server extends { config: { logger: Logger } }>(
  server: Server,
  builtIn: Shortcut<Server>[],
  { print, customShortcuts = [] }: ShortcutOptions<Server> = {},
): () => void {
  if (!process.stdin.isTTY || process.env.CI) return () => {}
  const shortcuts = new Map([...builtIn, ...customShortcuts].map((shortcut) => [shortcut.key, shortcut]))
  const explain = ({ key, description }: Shortcut<Server>): void =>
    server.config.logger.info(
      `  ${colors.dim('press')} ${colors.bold(`${key} + enter`)} ${colors.dim(`to ${description}`)}`,
    )
  const help = (): void => [...shortcuts.values()].filter(({ action }) => action).forEach(explain)
  if (!shortcuts.has('h')) shortcuts.set('h', { key: 'h', description: 'show help', action: help })
  if (print) explain(shortcuts.get('h')!)

  let isBusy = false
  const lines = createInterface({ input: process.stdin }).on('line', async (line) => {
    if (isBusy) return
    isBusy = true
    try {
      await shortcuts.get(line.trim())?.action?.(server)
    } catch (error) {
      server.config.logger.error(describeError(error))
    }
    isBusy = false
  })
  return () => lines.close()
}
