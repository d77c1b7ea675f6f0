import type { HotPayload } from '../../shared/types/hot.ts'
import type { ModuleRunnerTransport } from './types.ts'

type Answer = { result: any } | { error: any }

const DEFAULT_TIMEOUT = 60_000

/** An error loses its class on the way. */
function revive(error: any): Error {
  if (error instanceof Error) return error
  return Object.assign(new Error(error?.message ?? String(error)), typeof error === 'object' && error)
}

/** Calls and messages over any transport. */
export class Connection {
  readonly #transport: ModuleRunnerTransport
  readonly #waiting = new Map<string, (answer: Answer) => void>()
  /** Several runners may hear each other's answers. */
  readonly #prefix = Math.random().toString(36).slice(2)
  readonly #connected: Promise<void>
  #calls = 0

  constructor(transport: ModuleRunnerTransport, onPayload: (payload: HotPayload) => void) {
    if (!transport?.invoke && !(transport?.send && transport.connect)) {
      throw new TypeError("A module runner's transport needs `invoke`, or both `connect` and `send`.")
    }
    this.#transport = transport
    this.#connected = Promise.resolve(
      transport.connect?.({
        onMessage: (payload) => {
          if (payload.type !== 'custom' || payload.event !== 'vite:invoke') return onPayload(payload)
          this.#waiting.get(payload.data.id)?.(payload.data.data)
        },
        onDisconnection: () => this.#abandon('The transport was disconnected.'),
      }),
    )
    // Whoever uses the connection hears of the failure.
    this.#connected.catch(() => {})
  }

  async send(payload: HotPayload): Promise<void> {
    await this.#connected
    await this.#transport.send?.(payload)
  }

  async invoke<Result>(name: string, data: unknown[]): Promise<Result> {
    await this.#connected
    const id = `${this.#prefix}-${this.#calls++}`
    const payload: HotPayload = { type: 'custom', event: 'vite:invoke', data: { name, id: `send:${id}`, data } }
    const answer = await (this.#transport.invoke?.(payload) ?? this.#ask(payload, `response:${id}`))
    if ('error' in answer) throw revive(answer.error)
    return answer.result
  }

  async close(): Promise<void> {
    this.#abandon('The module runner was closed.')
    await this.#connected.catch(() => {})
    await this.#transport.disconnect?.()
  }

  async #ask(payload: HotPayload & { data?: any }, answerId: string): Promise<Answer> {
    const { timeout = DEFAULT_TIMEOUT } = this.#transport
    let timer: ReturnType<typeof setTimeout> | undefined
    try {
      return await new Promise<Answer>((resolve, reject) => {
        this.#waiting.set(answerId, resolve)
        const call = `${payload.data.name}(${JSON.stringify(payload.data.data[0])})`
        if (timeout > 0) timer = setTimeout(() => reject(new Error(`${call} got no answer in ${timeout} ms.`)), timeout)
        this.send(payload).catch(reject)
      })
    } finally {
      clearTimeout(timer)
      this.#waiting.delete(answerId)
    }
  }

  #abandon(message: string): void {
    for (const answer of this.#waiting.values()) answer({ error: new Error(message) })
  }
}
