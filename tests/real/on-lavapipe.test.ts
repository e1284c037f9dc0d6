// The hub's weights on WebGPU. vitest.lavapipe.config.ts runs this file, in its mode `real`.
import { expect, onTestFinished, test } from 'vitest';
import { SMOLLM2_135M } from '../../src/hub/pinned.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { loadModel } from '../../src/model/load/load.ts';
import { withModelFiles } from '../../src/node/open-model.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { FACTS_SETTINGS } from '../../src/settings/presets.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { beforeUpdates, steps } from '../train/runs.ts';
import { checkpointFolder } from './workshop.ts';

const HOURS = 3_600_000;

test.each(['none', 'q4'])(
  'SmolLM2-135M with quantise %s passes every check, and takes wasm’s three steps',
  { timeout: 2 * HOURS },
  async (quantise) => {
    const model = checkpointFolder(SMOLLM2_135M);
    let backend, gradients;
    beforeUpdates(async (_, gradient) => gradients.push((await backend.download(gradient)).slice()));
    const runOn = async (runtime) => {
      const config = resolveConfig({ ...FACTS_SETTINGS, seed: 1, model, quantise, runtime });
      const loaded = await withModelFiles(config, loadModel);
      onTestFinished(() => loaded.release());
      expect(loaded.devices.model).toBe(runtime);
      [backend, gradients] = [loaded.network.backend, []];
      return { checks: loaded.checks, reports: await steps(new Trainer(loaded, config), 3), gradients };
    };
    const [expected, actual] = [await runOn('wasm'), await runOn('webgpu')];

    const made = { error: expect.any(Number) };
    expect(expected.checks).toEqual({ cut: made });
    expect(actual.checks).toEqual({ cut: made, device: made, decoding: made, recording: made, gradient: made });
    const errors = actual.reports.map(({ metrics }, step) => ({
      loss: Math.abs(metrics.loss / expected.reports[step].metrics.loss - 1),
      gradient: relativeError(actual.gradients[step], expected.gradients[step]),
    }));
    console.log(quantise, actual.checks, errors);
    const said = ({ reports }) => reports.map(({ rollouts }) => rollouts.map(({ response }) => response));
    expect(said(actual)).toEqual(said(expected));
    for (const { loss, gradient } of errors) {
      expect(loss).toBeLessThan(1e-3);
      expect(gradient).toBeLessThan(1e-3);
    }
  },
);
