import { expect, onTestFinished, test, vi } from 'vitest';
import { loadModel } from '../../../src/model/load/load.ts';
import { resolveConfig } from '../../../src/settings/config.ts';
import { microBatches } from '../../../src/train/batch/micro-batches.ts';
import { Trainer } from '../../../src/train/trainer.ts';
import { bundledFiles } from '../../support/models.ts';
import { steps, useBundledModel } from '../runs.ts';

const bundled = useBundledModel();

test('a model that reuses tokens keeps a prompt’s rollouts together, and takes the same step', async () => {
  const limits = { weightsPerStage: 1, spareBytes: Infinity };
  const model = await loadModel(bundledFiles, { placement: 'cpu', limits });
  onTestFinished(() => model.release());
  const plain = bundled.trainer({ questionsPerStep: 3, temperature: 1.5 });
  const [{ metrics: expected }] = await steps(plain);

  const backward = vi.spyOn(model.network, 'backward');
  const stepWithin = async (passTokens) => {
    model.network.budgets.passTokens = passTokens;
    const trainer = new Trainer(model, resolveConfig(plain.position.config));
    onTestFinished(() => trainer.release());
    backward.mockClear();
    const [{ metrics }] = await steps(trainer);
    expect(metrics.loss / expected.loss).toBeCloseTo(1, 4);
    expect(metrics.gradientNorm / expected.gradientNorm).toBeCloseTo(1, 4);
    return backward.mock.calls.map(([pass]) => pass);
  };

  const [whole, ...others] = await stepWithin(10_000);
  expect(others).toEqual([]);
  expect(whole.logits).toHaveLength(whole.request.selected.length);
  const { rows, tokens } = whole.request.block;
  expect(rows).toBeGreaterThan(6);
  expect((await stepWithin(Math.round(tokens.length / 2))).length).toBeGreaterThan(1);
  expect(await stepWithin(1)).toHaveLength(rows);

  // Past the limit, more room spares more of the forward pass.
  const sampledTokens = whole.distinct.newTokens.rows;
  const spared = [];
  for (const share of [0.5, 0.9]) {
    const passes = await stepWithin(Math.round(share * sampledTokens));
    spared.push(passes.flatMap(({ logits }) => logits ?? []).length);
  }
  expect(spared[0]).toBeGreaterThan(0);
  expect(spared[1]).toBeGreaterThan(spared[0]);
  expect(spared[1]).toBeLessThan(whole.logits.length);
});

test('kept examples go apart, unless reading their prompt twice would cost more', () => {
  const network = { budgets: { passTokens: 1000 }, reusesTokens: true };
  const context = { model: { network }, config: { microBatchTokens: null } };
  const example = (text, id, length) => ({
    prompt: { text, tokens: Array(10).fill(text.charCodeAt(0)) },
    teacherPrompt: null,
    response: Array(length).fill(id),
    advantage: 1,
  });
  const examples = [
    ...[example('a', 1, 2), example('a', 2, 2)],
    ...[example('b', 3, 2), example('b', 4, 2)],
    ...[example('c', 5, 40), example('c', 6, 40)],
  ];
  const batchesWith = (kept) =>
    microBatches(context, examples, {
      sampled: { holds: ({ response }) => kept.includes(response[0]) },
    }).map((batch) => batch.examples.map(({ response }) => response[0]).join(''));
  expect(batchesWith([1, 2, 3, 5])).toEqual(['125', '346']);
  expect(batchesWith([])).toEqual(['123456']);
  expect(batchesWith([1, 2, 3, 4, 5, 6])).toEqual(['123456']);
});
