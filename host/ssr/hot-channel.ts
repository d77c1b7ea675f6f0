import { EventEmitter } from 'node:events'
import type { HotChannel, HotChannelClient, NormalizedHotChannel } from '../../shared/types/hot.ts'
import type { ModuleRunnerTransport, ModuleRunnerTransportHandlers } from '../runner/types.ts'

export interface ServerHotChannelApi {
  /** Emits each event that a runner sends, with its data and a client to answer. */
  innerEmitter: EventEmitter
  /** Emits `send` with each payload for the runners. */
  outsideEmitter: EventEmitter
}

export type ServerHotChannel = HotChannel<ServerHotChannelApi>

/** A hot channel to module runners in the server's own process. */
export function createServerHotChannel(): ServerHotChannel {
  const innerEmitter = new EventEmitter().setMaxListeners(0)
  const outsideEmitter = new EventEmitter().setMaxListeners(0)
  return {
    api: { innerEmitter, outsideEmitter },
    skipFsCheck: true,
    send: (payload) => void outsideEmitter.emit('send', payload),
    on: (event: string, listener: (...parameters: any[]) => void) => void innerEmitter.on(event, listener),
    off: (event, listener) => void innerEmitter.off(event, listener as () => void),
    listen: () => void innerEmitter.emit('connection'),
    close() {
      innerEmitter.removeAllListeners()
      outsideEmitter.removeAllListeners()
    },
  }
}

/** The runner's end of a channel. It hears of updates only if `createServerHotChannel` made the channel. */
export function createServerModuleRunnerTransport({
  channel,
}: {
  channel: NormalizedHotChannel
}): ModuleRunnerTransport {
  const invoke: ModuleRunnerTransport['invoke'] = (call) => channel.handleInvoke(call)
  const { innerEmitter, outsideEmitter }: Partial<ServerHotChannelApi> = channel.api ?? {}
  if (!innerEmitter || !outsideEmitter) return { invoke }

  let receive: ModuleRunnerTransportHandlers['onMessage'] = () => {}
  const client: HotChannelClient = { send: (payload) => receive(payload) }
  return {
    invoke,
    connect({ onMessage }) {
      outsideEmitter.on('send', (receive = onMessage))
      innerEmitter.emit('vite:client:connect', undefined, client)
    },
    disconnect() {
      outsideEmitter.off('send', receive)
      innerEmitter.emit('vite:client:disconnect', undefined, client)
    },
    send(payload) {
      if (payload.type === 'custom') innerEmitter.emit(payload.event, payload.data, client)
    },
  }
}
