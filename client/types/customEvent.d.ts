import type { CustomEventMap } from '../../dist/types/shared/types/hot.js'

export type { CustomEventMap, InferCustomEventPayload, InvalidatePayload } from '../../dist/types/shared/types/hot.js'
export type CustomEventName = keyof CustomEventMap | (string & {})
export type WebSocketConnectionPayload = CustomEventMap['vite:ws:connect']
