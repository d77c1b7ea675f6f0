// Imports with a query.
declare module '*?raw' {
  const text: string
  export default text
}
declare module '*?url' {
  const url: string
  export default url
}
declare module '*?inline' {
  const content: string
  export default content
}
declare module '*?no-inline' {
  const url: string
  export default url
}
declare module '*?url&inline' {
  const url: string
  export default url
}
declare module '*?url&no-inline' {
  const url: string
  export default url
}
declare module '*?inline&url' {
  const url: string
  export default url
}
declare module '*?no-inline&url' {
  const url: string
  export default url
}
declare module '*?worker&url' {
  const url: string
  export default url
}
declare module '*?sharedworker&url' {
  const url: string
  export default url
}
declare module '*?bytes' {
  const bytes: Uint8Array<ArrayBuffer>
  export default bytes
}
declare module '*?sheet' {
  const sheet: CSSStyleSheet
  export default sheet
}
declare module '*?worker' {
  const start: new (options?: { name?: string }) => Worker
  export default start
}
declare module '*?worker&inline' {
  const start: new (options?: { name?: string }) => Worker
  export default start
}
declare module '*?sharedworker' {
  const start: new (options?: { name?: string }) => SharedWorker
  export default start
}
declare module '*?sharedworker&inline' {
  const start: new (options?: { name?: string }) => SharedWorker
  export default start
}
declare module '*.wasm?init' {
  const init: (imports?: WebAssembly.Imports) => Promise<WebAssembly.Instance>
  export default init
}
