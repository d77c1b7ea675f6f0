import styles from './atlas.module.css'
import type { Job } from './painter.ts'
import Painter from './painter.ts?worker'
import atlas from './places.json5'

interface Palette {
  name: string
  stops: number[][]
}

const SIZE = { width: 540, height: 340 }
const places: (Job['place'] & { name: string })[] = atlas.places
const palettes = Object.values(import.meta.glob<Palette>('./palettes/*.json', { eager: true, import: 'default' }))

function add<Tag extends keyof HTMLElementTagNameMap>(
  parent: Element,
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
): HTMLElementTagNameMap[Tag] {
  return parent.appendChild(Object.assign(document.createElement(tag), properties))
}

const canvases = places.map(({ name, width }) => {
  const card = add(document.querySelector('main')!, 'figure', { className: styles.card })
  const canvas = add(card, 'canvas', SIZE)
  const caption = add(card, 'figcaption', { textContent: name })
  add(caption, 'span', { className: styles.zoom, textContent: `${Math.round(places[0].width / width)}×` })
  return canvas
})

const painter = new Painter()
painter.onmessage = ({ data: { index, image } }) => canvases[index].getContext('2d')!.putImageData(image, 0, 0)

const buttons = palettes.map((palette) =>
  add(document.querySelector('nav')!, 'button', {
    className: styles.choice,
    textContent: palette.name,
    onclick: () => paint(palette),
  }),
)

function paint({ name, stops }: Palette): void {
  for (const button of buttons) button.ariaPressed = String(button.textContent === name)
  places.forEach((place, index) => painter.postMessage({ index, place, stops, ...SIZE } satisfies Job))
}

paint(palettes[0])
document.querySelector('footer')!.textContent =
  `Running in ${import.meta.env.MODE} mode. Add a file to src/palettes for another palette.`
