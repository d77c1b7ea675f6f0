import type { DevServer } from '../../shared/types/dev-server.ts'
import { bindShortcuts, type Shortcut, type ShortcutOptions } from '../http/shortcuts.ts'

const SHORTCUTS: Shortcut<DevServer>[] = [
  { key: 'r', description: 'restart the server', action: (server) => server.restart() },
  { key: 'u', description: 'show the URLs', action: (server) => server.printUrls() },
  { key: 'o', description: 'open the browser', action: (server) => server.openBrowser() },
  { key: 'c', description: 'clear the terminal', action: (server) => server.config.logger.clearScreen('error') },
  { key: 'q', description: 'quit', action: (server) => server.close().finally(() => process.exit()) },
]

/** Reads the dev server's shortcuts from the terminal, until the function that it returns is called. */
export const bindCLIShortcuts = (server: DevServer, options?: ShortcutOptions<DevServer>): (() => void) =>
  bindShortcuts(server, SHORTCUTS, options)
