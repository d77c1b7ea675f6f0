import { randomUUID } from 'node:crypto'
import type { ErrorPayload, Update, WebSocketServer } from '../../shared/types/hot.ts'
import { toErrorPayload } from '../http/error-payload.ts'
import { HELLO_EVENT } from './protocol.ts'

/** Whether a build is running or has failed. It holds requests, and tells the open pages how each build ends. */
export class BuildState {
  /** Changes whenever the pages are told to change. */
  version: string = randomUUID()
  /** A page got the error page in place of the app, so it must reload even if only CSS changes. */
  hasServedErrorPage = false
  #held: (() => void)[] | undefined = []
  #ownError: ErrorPayload | undefined
  #otherError: ErrorPayload | undefined
  #isBuilding = true
  #areOthersRunning = false
  readonly #ws: WebSocketServer

  constructor(ws: WebSocketServer) {
    this.#ws = ws
    ws.on(HELLO_EVENT, (version, client) => {
      if (version !== this.version) client.send({ type: 'full-reload' })
      else if (this.error) client.send(this.error)
    })
  }

  get error(): ErrorPayload | undefined {
    return this.#ownError ?? this.#otherError
  }

  /** Calls `proceed` now, or when the running build has ended. */
  whenIdle(proceed: () => void): void {
    if (this.#held) this.#held.push(proceed)
    else proceed()
  }

  start(): void {
    this.#isBuilding = true
    this.#held ??= []
  }

  fail(error: unknown): void {
    this.#ownError = toErrorPayload(error)
    this.#ws.send(this.#ownError)
    this.#end()
  }

  /** `stylesheets` are the URL paths to swap. Without them the pages reload. */
  succeed(stylesheets: string[] | undefined): void {
    this.#ownError = undefined
    this.#updatePages(stylesheets)
    if (this.error) this.#ws.send(this.error)
    this.#end()
  }

  /** Requests also wait for the other builds of the config, whose files a page may load. */
  setOthersRunning(areRunning: boolean): void {
    this.#areOthersRunning = areRunning
    if (areRunning) this.#held ??= []
    else if (!this.#isBuilding) this.#end()
  }

  setOtherError(error: unknown): void {
    const hadError = Boolean(this.#otherError)
    this.#otherError = error ? toErrorPayload(error) : undefined
    if (this.error) this.#ws.send(this.error)
    else if (hadError) this.#updatePages([])
  }

  /** Updates the pages for a change outside the build, such as a public file. A build's error stays. */
  refresh(stylesheets: string[] | undefined): void {
    if (stylesheets?.length === 0) return
    this.#updatePages(stylesheets)
    if (this.error) this.#ws.send(this.error)
  }

  #updatePages(stylesheets: string[] | undefined): void {
    const timestamp = Date.now()
    const toUpdate = (path: string): Update => ({ type: 'css-update', path, acceptedPath: path, timestamp })
    const updates = this.hasServedErrorPage ? undefined : stylesheets?.map(toUpdate)
    if (!updates || updates.length) this.version = randomUUID()
    this.#ws.send(updates ? { type: 'update', updates } : { type: 'full-reload' })
    this.hasServedErrorPage = false
  }

  #end(): void {
    this.#isBuilding = false
    if (this.#areOthersRunning) return
    const held = this.#held ?? []
    this.#held = undefined
    for (const proceed of held) proceed()
  }
}
