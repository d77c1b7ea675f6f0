import { assets } from '../../assets/index.ts'
import type { Stage } from '../stage.ts'

export { createAssetTest as assetTest } from '../../assets/file-types.ts'

export const assetsStage: Stage = ({ config, files, isWorker }) => ({
  early: [
    assets({
      ...files,
      assetsInclude: config.rawAssetsInclude,
      copyPublicDir: config.build.copyPublicDir && !isWorker,
    }),
  ],
})
