// The checks that run on load, and check-model's: each passes a good model and catches a fault.
import { afterEach, expect, test, vi } from 'vitest';
import { gradientError } from '../../../src/model/checks/check-gradient.ts';
import { readExport } from '../../../src/model/load/export.ts';
import { checkFits, memoryOfFiles } from '../../../src/model/load/memory.ts';
import { Head } from '../../../src/model/head.ts';
import { RULES } from '../../../src/onnx/autodiff/rules/index.ts';
import { bundledFiles, openFixture, repositoryFiles } from '../../support/models.ts';

afterEach(() => vi.restoreAllMocks());

test('logits that differ from the untouched export’s stop the load', async () => {
  const logits = Head.prototype.logits;
  vi.spyOn(Head.prototype, 'logits').mockImplementation(async function (hidden) {
    const result = await logits.call(this, hidden);
    result.storage[3] += 0.5;
    return result;
  });
  await expect(openFixture('qwen3-onnx-community')).rejects.toThrow(
    /differ from the export’s by \d/,
  );
});

test.each(['qwen3-onnx-community', 'gemma3-clipped-int4-fp16'])(
  'finite differences catch a wrong gradient rule in %s',
  async (name) => {
    const rule = RULES.get.bind(RULES);
    vi.spyOn(RULES, 'get').mockImplementation((op) =>
      rule(op === 'RotaryEmbedding' ? 'Identity' : op),
    );
    const { network } = await openFixture(name);
    expect(await gradientError(network)).toBeGreaterThan(0.1);
    await network.release();
  },
);

test('Qwen3-0.6B fits on wasm in 4 bits, and is refused in floats', () => {
  const fits = (precision, fileBytes) => () =>
    checkFits(
      'Qwen3',
      memoryOfFiles({ precision, fileBytes, embeddingValues: 151_936 * 1024 }, { runsOn: 'wasm' }),
      {
        runsOn: 'wasm',
      },
    );
  expect(fits('q4', 919e6)).not.toThrow();
  expect(fits('q4f16', 570e6)).not.toThrow();
  expect(fits('float16', 1.2e9)).toThrow(/takes about \d\.\d GiB.*limit on WebAssembly.*Use 4-bit/);
  expect(fits('float32', 2.4e9)).toThrow(/takes about/);
});

test('the fingerprint follows the weights, also external ones', async () => {
  const files = repositoryFiles('tests/fixtures/models/qwen3-genai-fp32', 'model.onnx');
  const changed = {
    ...files,
    read: async (path) =>
      path.endsWith('.data') ? new Blob([await files.read(path), 'x']) : files.read(path),
  };
  const prints = await Promise.all(
    [files, files, changed, bundledFiles].map(readExportFingerprint),
  );
  expect(prints[1]).toBe(prints[0]);
  expect(new Set(prints).size).toBe(3);
});

async function readExportFingerprint(files) {
  return (await readExport(files)).fingerprint;
}
