import { setImmediate } from 'node:timers/promises'

/**
 * Makes a hook let no chunk go on until it has finished with all that it was given. The stylesheets of an output are
 * planned as one when its first chunk gets there, and an earlier `renderChunk` may still be supplying one's text.
 */
export function inStep<Parameters extends unknown[]>(
  handler: (this: unknown, ...parameters: Parameters) => unknown,
): (this: unknown, ...parameters: Parameters) => Promise<unknown> {
  const running = new Set<Promise<unknown>>()
  return async function (...parameters) {
    const call = Promise.resolve(handler.apply(this, parameters))
    running.add(call)
    const result = await call.finally(() => running.delete(call))
    await setImmediate()
    while (running.size) await Promise.allSettled(running)
    return result
  }
}
