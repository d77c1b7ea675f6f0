export type {
  ConnectedPayload,
  CustomPayload,
  ErrorPayload,
  FullReloadPayload,
  HotPayload,
  HotPayload as HMRPayload,
  PingPayload,
  PrunePayload,
  Update,
  UpdatePayload,
} from '../../dist/types/shared/types/hot.js'
