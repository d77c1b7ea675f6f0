/** Too large to be inlined. */
export const PICTURE = `<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><desc>${'x'.repeat(5000)}</desc></svg>`
