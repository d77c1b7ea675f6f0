import { assets } from '../../plugins/assets/index.ts'
import type { Stage } from '../stage.ts'

export { createAssetTest as assetTest } from '../../plugins/assets/file-types.ts'

export const assetsStage: Stage = ({ config, files, isWorker }) => ({
  early: [
    assets({
      ...files,
      assetsInclude: config.rawAssetsInclude,
      copyPublicDir: config.build.copyPublicDir && !isWorker,
    }),
  ],
})
