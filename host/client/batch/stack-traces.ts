/**
 * Adds a module's own URL and position to each frame of `error.stack` that lies in a batch:
 *
 *     at save [http://localhost:5173/src/cart.js:3:9] (http://localhost:5173/@batch/src/main.js?entry=…:412:9)
 *
 * The place in the batch stays last, because that is the one which DevTools and other readers of stacks have a map for.
 * Only V8 calls `prepareStackTrace`, and only when a stack is read.
 */
import { countLines, HEAD_LINES, type Description } from './protocol.ts'

interface LoadedBatch {
  descriptions: Description[]
  bodies: Function[]
  /** The line of the batch at which each function starts. The module's own lines follow it. */
  starts?: number[]
}

const batches = new Map<string, LoadedBatch>()

function startsOf({ bodies }: LoadedBatch): number[] {
  const starts = [HEAD_LINES + 1]
  for (const body of bodies) starts.push(starts.at(-1)! + countLines(String(body)))
  return starts
}

function describeFrame(frame: NodeJS.CallSite): string {
  const text = String(frame)
  const url = frame.getFileName() ?? ''
  const batch = batches.get(url)
  if (!batch) return text
  const [line, column] = [frame.getLineNumber()!, frame.getColumnNumber()!]
  const starts = (batch.starts ??= startsOf(batch))
  const index = starts.findLastIndex((start) => start < line)
  const place = `${url}:${line}:${column}`
  if (!batch.descriptions[index] || !text.includes(place)) return text
  const caller = text.slice(0, text.indexOf(place)).replace(/\($/, '')
  return `${caller}[${new URL(url).origin}${batch.descriptions[index][0]}:${line - starts[index]}:${column}] (${place})`
}

export const nameInStacks = (url: string, batch: LoadedBatch): void => void batches.set(url, batch)

Error.prepareStackTrace ??= (error, frames) =>
  [Error.prototype.toString.call(error), ...frames.map(describeFrame)].join('\n    at ')
