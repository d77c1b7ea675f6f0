import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import type { Logger } from '../../shared/types/logger.ts'

async function startBrowser(url: string, browser: string | undefined): Promise<ChildProcess> {
  const browserArguments = process.env.BROWSER_ARGS?.split(' ').filter(Boolean) ?? []
  if (browser && /\.[cm]?js$/i.test(browser)) {
    const script = spawn(process.execPath, [browser, ...browserArguments, url], { stdio: 'inherit' })
    await once(script, 'spawn')
    return script
  }
  const { default: open } = await import('open')
  return open(url, browser ? { app: { name: browser, arguments: browserArguments } } : {})
}

/** Opens a URL in the browser that `BROWSER` names (a program, a script, or `none`), else in the default one. */
export async function openBrowser(url: string, logger: Logger): Promise<void> {
  const browser = process.env.BROWSER
  if (browser?.toLowerCase() === 'none') return
  const warn = ({ message }: Error): void => logger.warn(`The browser could not be opened: ${message}`)
  await startBrowser(url, browser).then((child) => child.on('error', warn), warn)
}
