// The oracle is the loop that a CPU takes, on the same device: a token at a time, read by the host.
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { skippedChecks } from '../../src/model/checks/checked-network.ts';
import { generate } from '../../src/model/generate.ts';
import { RecordedSession } from '../../src/model/runtime/recorded-session.ts';
import { openFixture } from '../support/models.ts';

const open = () => openFixture('qwen3-onnx-community-q4');

let fixture, adapter;
beforeAll(async () => {
  fixture = await open();
  adapter = fixture.bind(fixture.values);
});
afterAll(() => (adapter.release(), fixture.network.release()));
afterEach(() => vi.restoreAllMocks());

function sample(count, endTokens = []) {
  const { network, expected } = fixture;
  const requests = Array.from({ length: count }, (_, seed) => ({
    prompt: expected.sequences[seed % 3].prompt,
    seed,
  }));
  const sampling = { temperature: 2, topK: null, topP: 1 };
  const options = { adapter, sampling, maxTokens: 32, contextLength: 64 };
  return generate(network, requests, { ...options, endTokens: new Set(endTokens) });
}

async function byTheHost(...args) {
  const spy = vi.spyOn(fixture.network, 'feedsBackOn', 'get').mockReturnValue(undefined);
  return sample(...args).finally(() => spy.mockRestore());
}

test('replayed tokens are the host’s, with few readbacks and no buffer left over', async () => {
  const expected = await byTheHost(3);
  const { counters, device } = fixture.runtime.gpu;
  await sample(3);
  const before = { ...counters };
  const bindGroups = vi.spyOn(device, 'createBindGroup');
  const dispatches = ['dispatchWorkgroups', 'dispatchWorkgroupsIndirect'].map((name) =>
    vi.spyOn(GPUComputePassEncoder.prototype, name),
  );
  expect(await sample(3)).toEqual(expected);
  expect(counters.readbacks - before.readbacks).toBe(9);
  expect(counters.liveBuffers).toBe(before.liveBuffers);
  // A replayed dispatch needs no new bind group.
  const [direct, indirect] = dispatches.map(({ mock }) => mock.calls.length);
  expect(bindGroups.mock.calls.length).toBeLessThan((direct + indirect) / 2);
});

test('a recording leaves no buffer in the runtime', async () => {
  await sample(3);
  const made = vi.spyOn(fixture.runtime.gpu.device, 'createBuffer');
  const destroyed = vi.spyOn(GPUBuffer.prototype, 'destroy');
  await sample(3);
  const gone = new Set(destroyed.mock.contexts);
  expect(made.mock.results.length).toBeGreaterThan(0);
  expect(made.mock.results.filter(({ value }) => !gone.has(value))).toHaveLength(0);
});

test('responses end where the host’s do, also when the rows are recorded again without those that ended', async () => {
  const ends = [3, 9, 14, 15, 26, 35, 41, 53, 58, 67];
  const expected = await byTheHost(72, ends);
  const recordings = vi.spyOn(fixture.network, 'recordedSession');
  expect(await sample(72, ends)).toEqual(expected);
  expect(new Set(expected.map(({ length }) => length)).size).toBeGreaterThan(8);
  expect(recordings.mock.calls.length).toBeGreaterThan(1);
  expect(fixture.network.recording.fault).toBeUndefined();
});

/** As if the recording had left out the copy that brings in the new token. */
function replayStaleInputs() {
  const { run } = RecordedSession.prototype;
  const first = new WeakMap();
  vi.spyOn(RecordedSession.prototype, 'run').mockImplementation(function (...args) {
    if (first.has(this)) delete this.slots['sr-opsd/embeddings'];
    first.set(this, true);
    return run.apply(this, args);
  });
}

test('a wrong replay is found on load, reported, and not used', async () => {
  replayStaleInputs();
  const { checks, network } = await open();
  expect(skippedChecks(checks).join()).toMatch(/Sampling is slower.*another result/);
  expect(network.recordedSession(3)).toBeUndefined();
  await network.release();
});

test('a replay that is wrong only for another number of rows changes no token', async () => {
  const expected = await byTheHost(2);
  replayStaleInputs();
  expect(await sample(2)).toEqual(expected);
  expect(fixture.network.recording.fault).toMatch(/another result/);
});
