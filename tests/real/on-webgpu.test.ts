// The hub's weights on WebGPU. The configs for lavapipe and for a GPU run this file, in their mode `real`.
import { expect, onTestFinished, test, vi } from 'vitest';
import { cpuBackend } from '../../src/backend/cpu.ts';
import { deriveSeed, Random } from '../../src/common/random.ts';
import { SMOLLM2_135M } from '../../src/hub/pinned.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { generate } from '../../src/model/generate.ts';
import { loadModel } from '../../src/model/load/load.ts';
import { withModelFiles } from '../../src/node/open-model.ts';
import { Sampler } from '../../src/objective/sampling.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { FACTS_SETTINGS } from '../../src/settings/presets.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { beforeUpdates, steps } from '../train/runs.ts';
import { checkpointFolder } from './workshop.ts';

vi.mock('../../src/model/generate.ts', { spy: true });

const HOUR = 3_600_000;
/**
 * A small batch, as the preset's takes lavapipe a quarter of an hour for each precision. One update a
 * step, as a second would start from each side's own adapter.
 */
const SETTINGS = {
  ...FACTS_SETTINGS,
  questionsPerStep: 2,
  rolloutsPerQuestion: 2,
  updatesPerBatch: 1,
  rehearse: 'none',
  seed: 1,
};

async function open(settings) {
  const config = resolveConfig({ ...SETTINGS, ...settings });
  const model = await withModelFiles(config, loadModel);
  onTestFinished(() => model.release());
  expect(model.devices.model).toBe(settings.runtime);
  return { model, config };
}

/** Every token that has been generated, by the seed of its draw. */
function tokensBySeed() {
  const { calls, settledResults } = vi.mocked(generate).mock;
  return new Map(
    calls.flatMap(([, requests], call) =>
      requests.flatMap(({ seed }, i) =>
        settledResults[call].value[i].map((token, place) => [deriveSeed(seed, place), token]),
      ),
    ),
  );
}

/**
 * Has the CPU draw the tokens that the GPU drew. A flat row has thousands of borders between tokens, so
 * rounding now and then moves one across a quantile. The result holds how far each such border moved.
 */
function followTheGpu() {
  const [tokens, moves] = [tokensBySeed(), []];
  const { sample } = cpuBackend;
  const spy = vi.spyOn(cpuBackend, 'sample').mockImplementation(async (draws, settings) => {
    const { vocabulary, logits, rows, seeds } = draws;
    for (const [draw, own] of (await sample(draws, settings)).entries()) {
      const theirs = tokens.get(seeds[draw]);
      if (own === theirs) continue;
      const sampler = new Sampler();
      const start = rows[draw] * vocabulary;
      sampler.prepare(
        (await cpuBackend.download(logits)).slice(start, start + vocabulary),
        settings,
      );
      const quantile = new Random(seeds[draw]).next();
      const reaches = (move) =>
        sampler.draw(quantile - move) <= theirs && theirs <= sampler.draw(quantile + move);
      moves.push([1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2].find(reaches) ?? 1);
    }
    return Uint32Array.from(seeds, (seed) => tokens.get(seed));
  });
  return { moves, stop: () => spy.mockRestore() };
}

test.each(['none', 'q4'])(
  'SmolLM2-135M with quantise %s passes every check, and takes wasm’s three steps',
  { timeout: HOUR },
  async (quantise) => {
    const model = checkpointFolder(SMOLLM2_135M);
    const wasm = await open({ model, quantise, runtime: 'wasm' });
    const gpu = await open({ model, quantise, runtime: 'webgpu' });
    const made = { error: expect.any(Number) };
    console.log(quantise, gpu.model.checks);
    expect(wasm.model.checks).toEqual({ cut: made });
    expect(gpu.model.checks).toEqual({
      cut: made,
      device: made,
      decoding: made,
      recording: made,
      gradient: made,
    });

    let backend, gradient;
    beforeUpdates(async (_, given) => (gradient = (await backend.download(given)).slice()));
    const stepOf = async (trainer, side) => {
      backend = side.model.network.backend;
      const [{ metrics, rollouts }] = await steps(trainer);
      return { loss: metrics.loss, gradient, said: rollouts.map(({ response }) => response) };
    };
    const trainer = new Trainer(gpu.model, gpu.config);
    for (let step = 0; step < 3; step++) {
      // Each step starts from the GPU's state on both sides. AdamW turns the rounding of a gradient
      // near zero into a whole step of that parameter, so two free runs soon have different adapters.
      const twin = new Trainer(wasm.model, wasm.config, undefined, await trainer.checkpoint());
      vi.mocked(generate).mockClear();
      const actual = await stepOf(trainer, gpu);
      const { moves, stop } = followTheGpu();
      const expected = await stepOf(twin, wasm).finally(stop);
      const errors = {
        loss: Math.abs(actual.loss / expected.loss - 1),
        gradient: relativeError(actual.gradient, expected.gradient),
      };
      console.log(quantise, step, errors, moves);
      expect(Math.max(0, ...moves)).toBeLessThanOrEqual(1e-4);
      expect(actual.said).toEqual(expected.said);
      expect(errors.loss).toBeLessThan(1e-3);
      expect(errors.gradient).toBeLessThan(1e-3);
    }
  },
);
