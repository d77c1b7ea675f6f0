export type {
  GeneralImportGlobOptions,
  ImportGlobFunction,
  ImportGlobOptions,
  KnownAsTypeMap,
  KnownQueryTypeMap,
} from '../../dist/types/host/index.js'
