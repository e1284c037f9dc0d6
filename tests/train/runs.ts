import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { resolveConfig } from '../../src/settings/config.ts';
import { ownLoss } from '../../src/train/losses/own.ts';
import { Parameters } from '../../src/train/parameters.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { loadBundledModel } from '../support/models.ts';

const SMALL = {
  questionsPerStep: 2,
  rolloutsPerQuestion: 3,
  evalQuestions: 2,
  evalSamples: 2,
  feedback: 'solution',
  warmupSteps: 0,
};

/** The bundled model for one file's tests, and small runs on it that end with their test. */
export function useBundledModel() {
  const bundled = {
    model: undefined,
    trainer(settings = {}, questions?, checkpoint?, check?, { loss, teacher } = {}) {
      const trainer = new Trainer(
        { ...bundled.model, teacher },
        resolveConfig({ ...SMALL, ...settings }),
        questions,
        checkpoint,
        check,
        loss && ownLoss(loss),
      );
      onTestFinished(() => trainer.release());
      return trainer;
    },
  };
  beforeAll(async () => {
    bundled.model = await loadBundledModel();
  });
  afterAll(() => bundled.model.release());
  return bundled;
}

/** The reports of the next steps, without evaluation. */
export async function steps(trainer, count = 1) {
  const reports = [];
  while (reports.length < count) reports.push(await trainer.step(undefined, { evaluates: false }));
  return reports;
}

/** Calls `before(parameters, gradient)` ahead of each update, until the test ends. */
export function beforeUpdates(before) {
  const update = Parameters.prototype.update;
  const spy = vi.spyOn(Parameters.prototype, 'update').mockImplementation(async function (...args) {
    await before(this, args[0]);
    return update.apply(this, args);
  });
  onTestFinished(() => spy.mockRestore());
}
