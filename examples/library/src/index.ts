import crosshair from './crosshair.svg'
import { loadSteps } from './steps.ts'
import './widget.css'

function paint(size: number): Promise<ImageData> {
  const painter = new Worker(new URL('./painter.ts', import.meta.url), { type: 'module' })
  painter.postMessage(size)
  return new Promise<ImageData>((resolve, reject) => {
    painter.onmessage = ({ data }) => resolve(data)
    painter.onerror = () => reject(new Error('The fractal could not be painted.'))
  }).finally(() => painter.terminate())
}

/** A picture of the Mandelbrot set, which tells how many steps the point under the pointer takes to escape. */
export async function createFractal(size = 240): Promise<HTMLElement> {
  const [image, steps] = await Promise.all([paint(size), loadSteps()])

  const canvas = Object.assign(document.createElement('canvas'), { width: size, height: size })
  canvas.getContext('2d')!.putImageData(image, 0, 0)
  const count = Object.assign(document.createElement('output'), { value: String(steps(0.5, 0.5)) })
  canvas.onpointermove = ({ offsetX, offsetY }) => (count.value = String(steps(offsetX / size, offsetY / size)))

  const caption = document.createElement('figcaption')
  caption.append(Object.assign(new Image(), { src: crosshair, alt: 'Steps' }), count)
  const figure = Object.assign(document.createElement('figure'), { className: 'fractal-widget' })
  figure.append(canvas, caption)
  return figure
}
