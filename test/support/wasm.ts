const section = (id, ...bytes) => [id, bytes.length, ...bytes]
const name = (text) => [Buffer.byteLength(text), ...Buffer.from(text)]
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]
const I32 = 0x7f

/** A custom section of 8,192 bytes, which takes a file above the inline limit. */
const PADDING = [0, 0x80, 0x40, ...name('x'), ...Buffer.alloc(8190)]

/** Exports `times(a, b)`, the same as `a-b`, and the global `answer`, which is 42. */
export const timesWasm = ({ large = false } = {}) =>
  Buffer.from([
    ...HEADER,
    ...section(1, 1, 0x60, 2, I32, I32, 1, I32),
    ...section(3, 1, 0),
    ...section(6, 1, I32, 0, 0x41, 42, 0x0b),
    ...section(7, 3, ...name('times'), 0, 0, ...name('a-b'), 0, 0, ...name('answer'), 3, 0),
    ...section(10, 1, 7, 0, 0x20, 0, 0x20, 1, 0x6c, 0x0b),
    ...(large ? PADDING : []),
  ])

/** Exports `ask()`, which gives what the function `tell` of the module `from` gives. */
export const askingWasm = (from, { large = false } = {}) =>
  Buffer.from([
    ...HEADER,
    ...section(1, 1, 0x60, 0, 1, I32),
    ...section(2, 1, ...name(from), ...name('tell'), 0, 0),
    ...section(3, 1, 0),
    ...section(7, 1, ...name('ask'), 0, 1),
    ...section(10, 1, 4, 0, 0x10, 0, 0x0b),
    ...(large ? PADDING : []),
  ])

/** Exports the mutable global `level`, which starts at 5, and `raise()`, which makes it 6. */
export const levelWasm = () =>
  Buffer.from([
    ...HEADER,
    ...section(1, 1, 0x60, 0, 0),
    ...section(3, 1, 0),
    ...section(6, 1, I32, 1, 0x41, 5, 0x0b),
    ...section(7, 2, ...name('level'), 3, 0, ...name('raise'), 0, 0),
    ...section(10, 1, 6, 0, 0x41, 6, 0x24, 0, 0x0b),
  ])

/** Exports `peek()`, which reads the mutable global `level` of the module `from`. */
export const peekingWasm = (from) =>
  Buffer.from([
    ...HEADER,
    ...section(1, 1, 0x60, 0, 1, I32),
    ...section(2, 1, ...name(from), ...name('level'), 3, I32, 1),
    ...section(3, 1, 0),
    ...section(7, 1, ...name('peek'), 0, 0),
    ...section(10, 1, 4, 0, 0x23, 0, 0x0b),
  ])
