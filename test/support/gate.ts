/** A promise that the test settles when it chooses. */
export function gate() {
  let open
  return { opened: new Promise((resolve) => (open = resolve)), open }
}
