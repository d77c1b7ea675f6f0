export type { PreviewServer } from '../../shared/types/preview-server.ts'
