import { expect, test } from 'vitest';
import {
  PINNED_MODELS,
  pinnedAddress,
  SMOLLM2_135M,
  SMOLLM2_360M,
} from '../../../../src/hub/pinned.ts';
import { survey } from '../../../../src/hub/variants.ts';
import { resolveConfig } from '../../../../src/settings/config.ts';
import { faultOf } from '../../../../src/ui/state/memory/fault.ts';
import { nextSmaller } from '../../../../src/ui/state/memory/ladder.ts';
import { describeChoice } from '../../../../src/worker/chosen-export.ts';

const DEVICE = { runsOn: 'wasm', freeBytes: Infinity };

/** What the worker would say of the first of `found`. */
function choose(found, quantise = 'auto') {
  const device = { ...DEVICE, quantise };
  return describeChoice(survey(found, device).variants[0], found, device);
}

const checkpoint = ({ counts }, quantise) =>
  choose([{ path: 'model.safetensors', bytes: 1, cachedBytes: 0, checkpoint: counts }], quantise);

const exportsOf = (megabytes) =>
  Object.entries(megabytes).map(([path, size]) => ({
    address: `a/b/${path}`,
    path,
    bytes: size * 1e6,
    cachedBytes: 0,
    embeddingValues: SMOLLM2_135M.counts.vocabulary,
  }));

/** The changes that are offered in turn, when a step fails again after each. */
function climbDown(settings, passTokens) {
  const config = resolveConfig({ maxResponseTokens: 128, ...settings });
  const pin = PINNED_MODELS.find((each) => pinnedAddress(each) === config.model);
  const load = { chosen: pin && checkpoint(pin, config.quantise), passTokens };
  const { smaller } = faultOf(new Error('std::bad_alloc'), config, load).memory;
  if (!smaller) return [];
  expect(smaller.keepsRun).toBe('microBatchTokens' in smaller.changes);
  return [smaller.changes, ...climbDown({ ...settings, ...smaller.changes }, passTokens)];
}

test('in a step the pass shrinks first, then the weights, then the model, and then nothing', () => {
  expect(climbDown({ model: pinnedAddress(SMOLLM2_360M), quantise: 'none' }, 701)).toEqual([
    { microBatchTokens: 350 },
    { microBatchTokens: 175 },
    { microBatchTokens: 1 },
    { quantise: 'q8' },
    { quantise: 'q4' },
    { model: pinnedAddress(SMOLLM2_135M), quantise: 'q4' },
  ]);
});

test('the user’s own size of a pass is the one that is halved', () => {
  expect(climbDown({ microBatchTokens: 400 }, 9000)).toEqual([
    { microBatchTokens: 200 },
    { microBatchTokens: 1 },
  ]);
});

test('on load the pass stays as it is', () => {
  expect(climbDown({ model: pinnedAddress(SMOLLM2_135M) })).toEqual([
    { quantise: 'q8' },
    { quantise: 'q4' },
  ]);
});

test('with auto, the next precision follows the one that it came to', () => {
  // In float32 this would not fit in wasm, and at 8 bits it does.
  const chosen = checkpoint(SMOLLM2_360M, 'auto');
  expect(nextSmaller({ pass: null, chosen })).toMatchObject({
    changes: { quantise: 'q4' },
    effect: expect.stringContaining('4 bits in place of 8 bits'),
  });
});

test.each(PINNED_MODELS)('from $label, the menu leads down to its smallest model', (pin) => {
  let [chosen, last] = [checkpoint(pin, 'q4'), pin];
  for (let next; (next = nextSmaller({ pass: null, chosen }));) {
    last = PINNED_MODELS.find((each) => pinnedAddress(each) === next.changes.model);
    const before = chosen.memoryBytes;
    chosen = checkpoint(last, next.changes.quantise);
    expect(chosen.memoryBytes).toBeLessThan(before);
  }
  expect(last).toBe(SMOLLM2_135M);
});

test('an export gives way to one that trains in less memory, and the download is named', () => {
  const sizes = {
    'model.onnx': 540,
    'model_fp16.onnx': 270,
    'model_int8.onnx': 137,
    'model_q4.onnx': 182,
  };
  expect(nextSmaller({ pass: null, chosen: choose(exportsOf(sizes)) })).toMatchObject({
    changes: { model: 'a/b/model_q4.onnx' },
    keepsRun: false,
    effect: expect.stringContaining('a download of 182 MB'),
  });
});

test('float16, which is widened, and a file of unknown size are no smaller exports', () => {
  const found = exportsOf({ 'model.onnx': 540, 'model_fp16.onnx': 270, 'model_q4.onnx': 0 });
  expect(choose(found).smaller).toBeUndefined();
});

test('a teacher gives way before its student, neither takes the other’s room, and then it goes', () => {
  const offered = (quantise, teacherQuantise) => {
    const teacher = checkpoint(SMOLLM2_360M, teacherQuantise);
    return nextSmaller({ pass: null, chosen: { ...checkpoint(SMOLLM2_135M, quantise), teacher } });
  };
  expect(offered('none', 'none')).toMatchObject({ label: 'Use 8 bits for the teacher' });
  expect(offered('none', 'none').changes).toEqual({ quantise: 'none', teacherQuantise: 'q8' });
  expect(offered('none', 'q4').changes).toEqual({ quantise: 'q8', teacherQuantise: 'q4' });
  expect(offered('q4', 'q4').changes).toHaveProperty('teacherModel', undefined);
});

test('another fault gets no offer', () => {
  expect(faultOf(new Error('No such file.'), resolveConfig())).toEqual({
    message: 'No such file.',
  });
});
