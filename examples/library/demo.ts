import { createFractal } from './src/index.ts'

document.body.append(await createFractal())
