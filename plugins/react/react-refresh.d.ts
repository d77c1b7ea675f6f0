declare module 'react-refresh/runtime' {
  const runtime: {
    injectIntoGlobalHook(scope: object): void
    register(type: unknown, id: string): void
    createSignatureFunctionForTransform(): unknown
    isLikelyComponentType(value: unknown): boolean
    performReactRefresh(): unknown
  }
  export default runtime
}
