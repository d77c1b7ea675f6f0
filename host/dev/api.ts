export type { DevServer } from '../../shared/types/dev-server.ts'
