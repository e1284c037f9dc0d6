import { expect, onTestFinished, test, vi } from 'vitest';
import { steps, useBundledModel } from './runs.ts';

const bundled = useBundledModel();

test('without its KL, the reference is left out at alpha 1 alone, and the training is the same', async () => {
  const trunk = vi.spyOn(bundled.model.network, 'trunk');
  onTestFinished(() => trunk.mockRestore());
  const start = bundled.trainer({ learningRate: 0.02, teacherRate: 0.5 });
  await steps(start);
  const checkpoint = await start.checkpoint();
  const stepWith = async (settings) => {
    const trainer = bundled.trainer({ method: 'sdpo', ...settings }, undefined, checkpoint);
    trunk.mockClear();
    const [{ metrics }] = await steps(trainer);
    return { metrics, passes: trunk.mock.calls.length, adapter: await trainer.adapter() };
  };
  const measured = await stepWith({});
  expect(measured.metrics.klToReference).toBeGreaterThan(0);
  expect(await stepWith({ referenceKl: false })).toEqual({
    metrics: { ...measured.metrics, klToReference: null },
    passes: measured.passes - 1,
    adapter: measured.adapter,
  });
  const blended = await stepWith({ referenceKl: false, alpha: 0.5 });
  expect(blended.metrics.klToReference).toBeGreaterThan(0);
});
