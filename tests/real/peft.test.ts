// PEFT loads our adapters onto the same weights, and gives our logits.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { writeFiles } from '../../src/cli/output/output-folder.ts';
import { AdapterLayout } from '../../src/model/adapter.ts';
import { probeLogits, probeSequence, relativeError } from '../../src/model/checks/probe.ts';
import { readMetadata } from '../../src/model/load/metadata.ts';
import { peftFiles } from '../../src/model/peft.ts';
import { scratchFolder } from '../hub/scratch.ts';
import { openFixture, repositoryFiles } from '../support/models.ts';
import { steps, useBundledModel } from '../train/runs.ts';
import { python } from './workshop.ts';

const FIXTURES = resolve('tests/fixtures/models');
const bundled = useBundledModel();

async function expectOurLogits({ network, layout, values }, files, graphFile, configFile) {
  const folder = mkdtempSync(join(tmpdir(), 'sr-opsd-peft-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFiles(folder, files);
  const { prompt, response } = probeSequence(network.vocabulary);
  const tokens = [...prompt, ...response.slice(0, -1)];
  const theirs = JSON.parse(
    python(['peft_logits.py', graphFile, configFile, folder], tokens),
  ).slice(-response.length * network.vocabulary);
  const errorWith = async (adapter) =>
    relativeError(await probeLogits(network, layout, adapter), theirs);
  console.log(`error ${await errorWith(values)}`);
  expect(await errorWith(values)).toBeLessThan(1e-4);
  expect(await errorWith(values.map(() => 0))).toBeGreaterThan(1e-2);
}

test('a trained adapter of the bundled model', async () => {
  const trainer = bundled.trainer({ loraRank: 4, loraAlpha: 12 });
  await steps(trainer, 5);
  const { network } = bundled.model;
  const ours = {
    network,
    layout: new AdapterLayout(network.sites, 4, 12),
    values: await trainer.adapter(),
  };
  const folder = resolve('public/models/tiny-qwen3');
  await expectOurLogits(
    ours,
    await trainer.peftFiles(),
    `${folder}/onnx/model.onnx`,
    `${folder}/config.json`,
  );
});

test.each([
  'qwen3-genai-int4-cpu',
  'qwen2-optimum-external-data',
  'gpt2-optimum',
  'gemma2-genai-fp32',
  'gemma3-genai08-int4',
  'gemma3-optimum',
  'granite-genai-int4',
  'granitemoehybrid-genai-fp32',
  'lfm2-genai-int4',
  'lfm2-liquid',
])('%s', async (name) => {
  const fixture = await openFixture(name);
  onTestFinished(() => fixture.network.release());
  await expectOurLogits(
    fixture,
    peftFiles(fixture.network, fixture.layout, fixture.values),
    join(FIXTURES, name, fixture.expected.model),
    name.includes('genai') ? name.split('-')[0] : join(FIXTURES, name, 'config.json'),
  );
});

test('the adapter of a split export fits the whole of a model that also sees', async () => {
  const fixture = await openFixture('gemma3-onnx-community-int4-split');
  onTestFinished(() => fixture.network.release());
  const config = {
    model_type: 'gemma3',
    text_config: JSON.parse(
      readFileSync(join(FIXTURES, fixture.files.name, 'config.json'), 'utf8'),
    ),
    vision_config: { hidden_size: 24, intermediate_size: 8, num_hidden_layers: 1 },
  };
  const folder = scratchFolder({ 'config.json': Buffer.from(JSON.stringify(config)) });
  const inputs = {
    ...fixture.network.inputs,
    metadata: await readMetadata(repositoryFiles(folder)),
  };
  await expectOurLogits(
    fixture,
    peftFiles({ inputs }, fixture.layout, fixture.values),
    // The same weights, in one file.
    join(FIXTURES, 'gemma3-genai08-int4/model.onnx'),
    join(folder, 'config.json'),
  );
});
