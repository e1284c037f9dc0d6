import { expect, onTestFinished, test, vi } from 'vitest';
import { GRANITE_350M, SMOLLM2_1_7B, SMOLLM2_135M, SMOLLM2_360M } from '../../src/hub/pinned.ts';
import { loadWithTeacher } from '../../src/hub/teacher.ts';
import { peakBytes } from '../../src/model/footprint.ts';
import { openModel } from '../../src/node/open-model.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { BUNDLED_FOLDER, GRAPH, readFolder, REPOSITORY, startHub } from './mock-hub.ts';
import { useScratchCache } from './scratch.ts';

const CHECKPOINT = 'model.safetensors';
const TEACHER = `large/${CHECKPOINT}`;
const bundled = readFolder(BUNDLED_FOLDER);

useScratchCache();

const said = () => vi.mocked(console.error).mock.calls.join('\n');

const edited = (path: string, change: (json) => unknown) => ({
  [path]: Buffer.from(JSON.stringify(change(JSON.parse(bundled[path].toString())))),
});

/** The hub has the bundled model, and in a folder of its own a copy with `changes`. */
async function serve(changes = {}) {
  const copy = Object.entries({ ...bundled, ...changes });
  const hub = await startHub({
    ...bundled,
    ...Object.fromEntries(copy.map(([path, bytes]) => [`large/${path}`, bytes])),
  });
  vi.stubEnv('HF_ENDPOINT', hub.url);
  async function open(settings = {}) {
    const pair = { model: `${REPOSITORY}/${GRAPH}`, teacherModel: `${REPOSITORY}/${TEACHER}` };
    const model = await openModel(resolveConfig({ ...pair, runtime: 'wasm', ...settings }));
    onTestFinished(() => model.release());
    return model;
  }
  const weightsServed = () =>
    hub.served.map(({ path }) => path).filter((path) => /onnx|safetensors/.test(path));
  return { hub, open, weightsServed };
}

test('a teacher loads beside its student without a backward pass, checked, and goes with it', async () => {
  const { hub, open, weightsServed } = await serve({ 'chat_template.jinja': Buffer.from('Other') });
  const model = await open();
  const { teacher, network, footprint } = model;
  expect(weightsServed()).toEqual([GRAPH, TEACHER]);
  expect(teacher).toMatchObject({
    name: 'tiny/large',
    quantisation: 'none',
    devices: model.devices,
  });
  expect(teacher.checks).toEqual({ cut: { error: expect.closeTo(0, 4) } });
  expect(teacher.footprint.weights).toBeLessThan(0.6 * footprint.weights);
  const size = { tokens: 64, rollouts: 8, rank: 8 };
  expect(peakBytes(footprint, size)).toBeGreaterThanOrEqual(
    peakBytes(network.footprint, size) + teacher.footprint.weights,
  );
  expect(said()).toMatch(/The two models take about .* Their files have .* and 562 kB/);
  expect(said()).toContain('tiny/large: teacher on wasm, frozen.');

  await model.release();
  await expect(teacher.network.head.embed([0])).rejects.toThrow('released');
  await hub.close();
  expect((await open()).teacher.fingerprint).toBe(teacher.fingerprint);
});

test('the teacher has a precision of its own, and a method without one loads none', async () => {
  const { open, weightsServed } = await serve();
  expect((await open({ method: 'grpo' })).teacher).toBeUndefined();
  expect(weightsServed()).toEqual([GRAPH]);
  const model = await open({ model: `${BUNDLED_FOLDER}/${CHECKPOINT}`, teacherQuantise: 'q8' });
  expect([model.quantisation, model.teacher.quantisation]).toEqual(['none', 'q8']);
  expect(said()).toContain('Teacher: The weights are quantised to 8 bits on load, as chosen.');
});

test.for([
  [
    'another tokenizer',
    edited('tokenizer.json', (json) => ({ ...json, normalizer: { type: 'NFC' } })),
    /tiny\/large cannot teach tiny.*the normaliser is/,
  ],
  [
    'too large a pair',
    edited('config.json', (json) => ({ ...json, intermediate_size: 2 ** 25 })),
    /The two models take about .* for the teacher\. The limit on WebAssembly is 4\.0 GiB/,
  ],
  [
    'an unknown architecture',
    edited('config.json', (json) => ({ ...json, rope_scaling: { rope_type: 'yarn' } })),
    /The teacher cannot be used\..*rope scaling/,
  ],
] as const)('%s is refused before any weights are fetched', async ([, files, message]) => {
  const { open, weightsServed } = await serve(files);
  await expect(open()).rejects.toThrow(message);
  expect(weightsServed()).toEqual([]);
});

test('a missing or damaged teacher is named as the one at fault', async () => {
  const { open } = await serve({ [CHECKPOINT]: bundled[CHECKPOINT].subarray(0, 5000) });
  await expect(open({ teacherModel: 'absent' })).rejects.toThrow(
    'The teacher cannot be used. There is no file or folder absent',
  );
  await expect(open()).rejects.toThrow(/^The teacher cannot be used\. .*model\.safetensors/);
  await expect(open({ teacherModel: 'bundled', teacherQuantise: 'q4' })).rejects.toThrow(
    'teacher-quantise q4 applies to safetensors',
  );
});

const WASM = { runsOn: 'wasm' };
const GPU = { runsOn: 'webgpu', memoryBytes: 2 ** 33 };

test.for([
  ['135M and 360M on wasm', SMOLLM2_135M, SMOLLM2_360M, WASM, ['float32', 'float32']],
  ['135M and 360M on a GPU', SMOLLM2_135M, SMOLLM2_360M, GPU, ['float32', 'q8']],
  ['135M and 1.7B on wasm', SMOLLM2_135M, SMOLLM2_1_7B, WASM, ['float32', 'q4']],
  ['a student that would fill wasm', GRANITE_350M, GRANITE_350M, WASM, ['q8', 'float32']],
] as const)('auto chooses for %s', async ([, student, teacher, device, precisions]) => {
  const found = ({ counts }) => [
    {
      path: CHECKPOINT,
      bytes: 1,
      cachedBytes: 0,
      checkpoint: counts,
      sideFiles: { name: 'any', read: async (path) => new Blob([bundled[path]]) },
      open: () => Promise.reject(new Error('the download')),
    },
  ];
  const onPaired = vi.fn();
  const options = { device, onPaired, onNote: () => {} };
  await expect(
    loadWithTeacher(found(student), async () => found(teacher), options),
  ).rejects.toThrow('the download');
  expect(onPaired.mock.calls[0].map(({ chosen }) => chosen.precision)).toEqual(precisions);
});
