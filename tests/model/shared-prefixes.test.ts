// On wasm, rows that begin alike share their tokens' work, and nothing else about them changes.
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../../src/common/random.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { blockFromStart } from '../../src/model/decoder-inputs.ts';
import { readExport } from '../../src/model/load/export.ts';
import { readResponses } from '../../src/model/responses.ts';
import { distinctTokens } from '../../src/model/shared-prefixes.ts';
import { cutModel } from '../../src/onnx/passes/cut.ts';
import { onDistinctTokens, TOKEN_OF_SLOT } from '../../src/onnx/passes/distinct-tokens.ts';
import { normalise } from '../../src/onnx/passes/normalise.ts';
import { forwardAndBackward, openFixture, repositoryFiles } from '../support/models.ts';

test('equal tokens are one only after equal beginnings, and padding is none', () => {
  const { newTokens, feeds } = distinctTokens(blockFromStart([[5, 6, 7], [5, 8, 7], [5], [5, 0]]));
  expect(newTokens).toEqual({ rows: 6, tokens: [5, 6, 7, 8, 7, 0], positions: [0, 1, 2, 1, 2, 1] });
  expect([...feeds[TOKEN_OF_SLOT].data]).toEqual([0, 1, 2, 0, 3, 4, 0, 0, 0, 0, 5, 5]);
});

test('equal tokens after a cache stay apart', () => {
  const block = { rows: 2, tokens: [5, 5], positions: [3, 3], mask: new Uint8Array(8) };
  expect(distinctTokens(block).newTokens.rows).toBe(2);
});

const SEQUENCES = [
  { prompt: [3, 4, 5, 6], response: [7, 8, 9] },
  { prompt: [3, 4, 5, 6], response: [7, 10, 9, 11] },
  { prompt: [3, 4], response: [5, 6] },
  { prompt: [12, 4, 5, 6], response: [7] },
  { prompt: [3, 4, 5, 6], response: [7, 8, 9] },
];
const [DISTINCT, PADDED] = [12, 5 * 7];

test.each([
  ['qwen3-onnx-community-q4', DISTINCT],
  ['qwen3-genai-int4-webgpu', DISTINCT],
  ['qwen2-genai-fp16', DISTINCT],
  ['gemma3-onnx-community-int4-split', DISTINCT],
  ['gemma3-window-in-bias', DISTINCT],
  ['granite-genai-int4', DISTINCT],
  ['lfm2-genai-int4', DISTINCT],
  ['lfm2-liquid', DISTINCT],
  ['qwen2-genai-fp16-mha', PADDED],
  ['gpt2-optimum', PADDED],
])('%s reads %i tokens, and gives what each row gives alone', async (name, tokensRead) => {
  const { network, bind, values } = await openFixture(name);
  onTestFinished(() => network.release());
  const adapter = bind(values);
  const random = new Random(0);
  const slopes = SEQUENCES.map(({ response }) =>
    Array.from({ length: response.length * network.vocabulary }, () => random.next() - 0.5),
  );
  const alone = [];
  for (const [row, sequence] of SEQUENCES.entries()) {
    alone.push(await forwardAndBackward(network, adapter, [sequence], slopes[row]));
  }
  const together = await forwardAndBackward(network, adapter, SEQUENCES, slopes.flat());
  const logits = alone.flatMap((row) => [...row.logits]);
  const gradient = values.map((_, i) => alone.reduce((sum, row) => sum + row.gradient[i], 0));
  expect(relativeError(together.logits, logits)).toBeLessThan(1e-5);
  expect(relativeError(together.gradient, gradient)).toBeLessThan(1e-5);

  const pass = await readResponses(network, adapter, SEQUENCES, 'activations');
  expect(pass.values.input_ids.data).toHaveLength(tokensRead);
});

test.each([
  ['positions that come from the mask', 'RotaryEmbedding', 1, 'attention_mask'],
  ['attention that is given positions', 'GroupQueryAttention', 6, 'position_ids'],
  ['a key that comes from the cache', 'GroupQueryAttention', 1, 'past_key_values.0.key'],
])('nothing is shared in a graph with %s', async (_, op, input, source) => {
  const { graph } = await readExport(repositoryFiles('tests/fixtures/models/qwen3-onnx-community'));
  const trunkInputs = () => onDistinctTokens(cutModel(normalise(graph))).trunk.inputs;
  expect(trunkInputs()).toContain(TOKEN_OF_SLOT);
  graph.nodes.findLast((node) => node.op === op).inputs[input] = source;
  expect(trunkInputs()).not.toContain(TOKEN_OF_SLOT);
});
