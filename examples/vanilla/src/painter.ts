// Runs in a worker: it answers each job with the pixels of one place.
import init from './escape.wasm?init'

declare const __MAX_STEPS__: number

export interface Job {
  index: number
  place: { x: number; y: number; width: number }
  stops: number[][]
  width: number
  height: number
}

const wasm = init()

function colour(steps: number, stops: number[][]): number[] {
  if (steps === __MAX_STEPS__) return [8, 9, 14, 255]
  const position = Math.sqrt(steps) * 0.45
  const [from, to] = [0, 1].map((offset) => stops[(Math.floor(position) + offset) % stops.length])
  return [...from.map((channel, index) => channel + (to[index] - channel) * (position % 1)), 255]
}

onmessage = async ({ data: { index, place, stops, width, height } }: MessageEvent<Job>) => {
  const steps = (await wasm).exports.steps as (x: number, y: number, limit: number) => number
  const colours = Array.from({ length: __MAX_STEPS__ + 1 }, (_, count) => colour(count, stops))
  const image = new ImageData(width, height)
  const scale = place.width / width
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const count = steps(place.x + (column - width / 2) * scale, place.y - (row - height / 2) * scale, __MAX_STEPS__)
      image.data.set(colours[count], (row * width + column) * 4)
    }
  }
  postMessage({ index, image })
}
