import { expect, onTestFinished, test, vi } from 'vitest';
import { loadModel } from '../../../src/model/load/load.ts';
import { resolveConfig } from '../../../src/settings/config.ts';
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
});
