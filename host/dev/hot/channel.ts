import type {
  HotChannel,
  HotChannelClient,
  HotPayload,
  NormalizedHotChannel,
  NormalizedHotChannelClient,
} from '../../../shared/types/hot.ts'
import { toErrorPayload } from '../../http/error-payload.ts'
import { toPayload } from '../../http/socket/messages.ts'

/** What a module runner may call, by name. */
export type InvokeHandlers = Record<string, (...parameters: any[]) => unknown>

type Answer = { result: unknown } | { error: unknown }

interface Invoke {
  name: string
  /** `send:ID`, which the answer repeats as `response:ID`. */
  id: string
  data: unknown[]
}

/** Fills in what a transport leaves out. Without `handlers`, as on a browser's socket, no call is answered. */
export function normalizeChannel(transport: HotChannel, handlers?: InvokeHandlers): NormalizedHotChannel {
  const wrappers = new WeakMap<Function, (data: unknown, client: HotChannelClient) => void>()

  async function answer({ name, data }: Invoke): Promise<Answer> {
    try {
      if (!handlers || !Object.hasOwn(handlers, name)) throw new Error(`This environment answers no call of "${name}".`)
      return { result: await handlers[name](...data) }
    } catch (error) {
      const { name, code, stack } = Object(error)
      return { error: { ...toErrorPayload(error).err, name, code, stack } }
    }
  }

  const withShortSend = (client: HotChannelClient): NormalizedHotChannelClient =>
    // A WebSocket's client already has `send(event, data)`, and plugins compare it with those of `ws.clients`.
    !client || 'socket' in client
      ? (client as unknown as NormalizedHotChannelClient)
      : { send: (first: HotPayload | string, data?: unknown) => client.send(toPayload(first, data)) }

  if (handlers) {
    transport.on?.('vite:invoke', async (call: Invoke, client) => {
      const data = { name: call.name, id: call.id.replace('send', 'response'), data: await answer(call) }
      client.send({ type: 'custom', event: 'vite:invoke', data })
    })
  }

  return {
    api: transport.api,
    send: (first: HotPayload | string, data?: unknown) => transport.send?.(toPayload(first, data)),
    on(event: string, listener: (...parameters: any[]) => void) {
      if (!wrappers.has(listener)) wrappers.set(listener, (data, client) => listener(data, withShortSend(client)))
      transport.on?.(event, wrappers.get(listener)!)
    },
    off: (event, listener) => transport.off?.(event, wrappers.get(listener) ?? listener),
    handleInvoke: (payload) => answer((payload as { data: Invoke }).data),
    listen: () => transport.listen?.(),
    close: () => transport.close?.(),
  }
}
