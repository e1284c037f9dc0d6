// Every committed export and checkpoint against what PyTorch + PEFT computed on the same weights.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { decodingError } from '../../src/model/checks/check-decoding.ts';
import { gradientError } from '../../src/model/checks/check-gradient.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { generate } from '../../src/model/generate.ts';
import { isBrief, onWebGpu } from '../support/backend.ts';
import { CHECKPOINTS, forwardAndBackward, openFixture } from '../support/models.ts';

const ALL = Object.keys(import.meta.glob('../fixtures/models/*/expected.json')).map((path) =>
  path.split('/').at(-2),
);
const ONE_OF_EACH_EXPORTER = [
  'qwen3-onnx-community-q4f16',
  'qwen3-genai-int4-webgpu',
  'qwen3-optimum',
  'gemma3-onnx-community-int4-split',
  'lfm2-genai-fp32',
];
const names = isBrief
  ? [...ONE_OF_EACH_EXPORTER, 'qwen3-bfloat16-sharded']
  : [...ALL, ...CHECKPOINTS];
const whole = isBrief
  ? ['qwen3-onnx-community']
  : [
      'qwen3-onnx-community',
      'qwen3-optimum',
      'qwen2-genai-fp16',
      'gemma2-genai-fp32',
      'lfm2-liquid',
    ];

/** Splits these models as Qwen3-0.6B is split: a stage a block, and more chunks than a kernel binds. */
const SPLIT = {
  chunkBytes: 1536,
  largestBufferBytes: 1536,
  weightsPerStage: 1,
  largestMerged: 0,
  spareBytes: 0,
};
/** As SmolLM2 is on a CPU: its weights stay dequantised, and its projections are saved. */
const FOR_SPEED = { ...SPLIT, chunkBytes: 256, spareBytes: Infinity };
const forSpeed = onWebGpu
  ? []
  : [
      'qwen3-onnx-community-q4',
      'qwen3-genai-int4-cpu',
      'llama-genai-int8-zero-points',
      'qwen2-genai-int4-zero-points',
      'gpt2-optimum',
      'llama-float32',
      'gemma2-genai-fp32',
      'gemma3-genai08-int4',
      'lfm2-genai-int4',
    ];

const CASES = [
  ...whole.map((name) => [name, 'whole', undefined]),
  ...names.map((name) => [name, 'split', SPLIT]),
  ...forSpeed.map((name) => [name, 'for speed', FOR_SPEED]),
];

/** An Intel Mac has no native runtime. Anywhere else, its absence is a failure. */
const hasNative = !onWebGpu && !(process.platform === 'darwin' && process.arch === 'x64');
const RUNTIMES = onWebGpu ? ['webgpu'] : hasNative ? ['wasm', 'native'] : ['wasm'];

async function runtimeOptions(runtime) {
  if (runtime !== 'native') return {};
  const path = '../../src/node/native-runtime.ts';
  return { native: await (await import(/* @vite-ignore */ path)).nativeRuntimeFor('native') };
}

describe.each(RUNTIMES.flatMap((runtime) => CASES.map((each) => [runtime, ...each])))(
  'on %s: %s, %s',
  (runtime, name, _, limits) => {
    let fixture, adapter;
    beforeAll(async () => {
      fixture = await openFixture(name, limits, await runtimeOptions(runtime));
      expect(fixture.runtime.devices.model).toBe(runtime);
      const onCpu = limits === FOR_SPEED ? 'fast' : limits ? 'compact' : 'small';
      expect(fixture.network.strategy.name).toBe(onWebGpu ? 'gpu' : onCpu);
      adapter = fixture.bind(fixture.values);
    });
    afterAll(async () => {
      adapter?.release();
      await fixture?.network.release();
    });

    test('logits and the gradient of every adapter factor match PyTorch', async () => {
      const { network, layout, expected } = fixture;
      expect(network.sites).toHaveLength(expected.adapters.length);
      const { logits, gradient } = await forwardAndBackward(
        network,
        adapter,
        expected.sequences,
        expected.logitGradient,
      );
      expect(relativeError(logits, expected.logits)).toBeLessThan(1e-4);
      network.sites.forEach((site, index) => {
        const [start, end] = layout.offsets.slice(index);
        const middle = start + site.inputWidth * layout.rank;
        for (const range of [
          [start, middle],
          [middle, end],
        ]) {
          const error = relativeError(gradient.slice(...range), fixture.gradient.slice(...range));
          expect(error, site.name).toBeLessThan(1e-3);
        }
      });
    });

    test('the checks on load find it equal to the untouched export, and WebGPU equal to wasm', () => {
      const { cut, device, decoding, recording, gradient } = fixture.checks;
      if (name === 'qwen3-genai-int4-webgpu') expect(cut.skipped).toMatch(/q_norm_weight/);
      else
        expect(cut.error).toBeLessThan(
          /16|int[48]/.test(name) && !CHECKPOINTS.includes(name) ? 0.05 : 1e-5,
        );
      if (!onWebGpu) return;
      expect(device.error).toBeLessThan(1e-4);
      expect(decoding.error).toBeLessThan(1e-4);
      // A cache that grows, a convolution's state and a bias change a shape with each token.
      if (/optimum|mha|lfm2|window-in-bias/.test(name)) expect(recording).toBeUndefined();
      else expect(recording).toEqual({ error: expect.closeTo(0, 4) });
      expect(gradient.error).toBeLessThan(3e-3);
    });

    if (!onWebGpu) {
      test('the backward pass agrees with finite differences', async () => {
        expect(await gradientError(fixture.network)).toBeLessThan(3e-3);
      });

      test('rows decoded from the cache equal the same tokens read in one pass', async () => {
        expect(await decodingError(fixture.network)).toBeLessThan(1e-5);
      });
    }

    test('prompts of different lengths, decoded together from the cache, give the greedy tokens', async () => {
      const { network, expected } = fixture;
      const requests = expected.sequences.map(({ prompt }) => ({ prompt, seed: 0 }));
      const sampling = { temperature: 0, topK: null, topP: 1 };
      const options = { adapter, sampling, maxTokens: 8, contextLength: 64, endTokens: new Set() };
      expect(await generate(network, requests, options)).toEqual(expected.greedy);
    });
  },
);
