import { LIMIT, loadSteps } from './steps.ts'

onmessage = async ({ data: size }: MessageEvent<number>) => {
  const steps = await loadSteps()
  const image = new ImageData(size, size)
  for (let pixel = 0; pixel < size * size; pixel++) {
    const count = steps((pixel % size) / size, Math.floor(pixel / size) / size)
    image.data.set(count === LIMIT ? [0, 0, 0, 255] : [count * 8, count * 5, 80 + count * 4, 255], pixel * 4)
  }
  postMessage(image)
}
