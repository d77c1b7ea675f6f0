import { expect } from 'vitest'
import { openPage } from '../support/browser.ts'

/** Opens a page that also counts a failed request as an error. */
export async function openWatched(url) {
  const page = await openPage()
  page.on('response', (response) => {
    if (response.status() >= 400 && !response.url().endsWith('/favicon.ico')) page.errors.push(response.url())
  })
  await page.goto(url)
  return page
}

/** Waits for the first button to have a text. Should it not, the page's errors say why. */
export const expectButton = (page, text) =>
  expect
    .poll(async () => {
      const [button] = await page.locator('button').allInnerTexts()
      return { text: button?.trim(), errors: page.errors }
    })
    .toEqual({ text, errors: [] })

/** Waits for computed styles, given as `{ selector: { property: value } }`. */
export async function expectLooks(page, looks) {
  const read = (wanted) =>
    Object.fromEntries(
      Object.entries(wanted).map(([selector, properties]) => {
        const element = document.querySelector(selector)
        const style = element ? getComputedStyle(element) : {}
        return [selector, Object.fromEntries(Object.keys(properties).map((name) => [name, style[name]]))]
      }),
    )
  await expect.poll(() => page.evaluate(read, looks)).toEqual(looks)
}

/** For each image, those in shadow roots too, whether it has loaded. */
export const loadedImages = (page) =>
  page.locator('img').evaluateAll((images) => images.map((image) => image.naturalWidth > 0))

/** Marks the page. It gives a function that says whether the page is still that one, and so has not reloaded. */
export async function markPage(page) {
  await page.evaluate('globalThis.isMarked = true')
  return () => page.evaluate('globalThis.isMarked === true')
}
