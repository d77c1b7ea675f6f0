/** Settings for `fc.assert`: seeded and quick. `FUZZ_RUNS` and `FUZZ_SEED` make a long or a different run. */
export const seeded = (numRuns = 200) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? numRuns),
})
