// Exports with the shape of Qwen3-0.6B or Gemma 3 270M and random weights, trained in Chromium.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { relativeError } from '../../src/model/checks/probe.ts';
import { gibibytes } from '../../src/model/load/memory.ts';
import { openTab } from './tab.ts';
import { gemma3Folder, python, qwen3Folder } from './workshop.ts';

const STEPS = 3;
const MOST_GROWTH = 1.02;

const SHAPES = {
  Qwen3: {
    folderOf: qwen3Folder,
    questions: 2,
    promptTokens: 64,
    responseTokens: 32,
    mostBytes: 4e9,
  },
  // Its window is 512 tokens.
  'Gemma 3': {
    folderOf: gemma3Folder,
    questions: 1,
    promptTokens: 520,
    responseTokens: 8,
    mostBytes: 3e9,
  },
};

/** A flat adapter as tools/gradients.py takes it. */
function byNode({ sites, offsets, config }, values) {
  return sites.map(({ name, inputWidth }, site) => {
    const middle = offsets[site] + inputWidth * config.loraRank;
    const [a, b] = [
      values.subarray(offsets[site], middle),
      values.subarray(middle, offsets[site + 1]),
    ];
    return { node: name, a: [...a], b: [...b] };
  });
}

function pyTorchGradients(folder, graphPath, request, scratch) {
  const [requestFile, resultFile] = [join(scratch, 'request.json'), join(scratch, 'result.json')];
  writeFileSync(requestFile, JSON.stringify(request));
  python([
    'gradients.py',
    join(folder, graphPath),
    join(folder, 'config.json'),
    requestFile,
    resultFile,
  ]);
  return JSON.parse(readFileSync(resultFile, 'utf8'));
}

test.each([
  ['Qwen3', 28, 'q4', 'auto'],
  ['Qwen3', 28, 'q4f16', 'auto'],
  ['Qwen3', 2, 'q4f16', 'webgpu'],
  ['Gemma 3', 18, 'q4', 'auto'],
])('%s, %i layers, %s, on %s', async (shape, layers, variant, placement) => {
  const { folderOf, mostBytes, questions, promptTokens, responseTokens } = SHAPES[shape];
  const folder = folderOf(layers);
  const graphPath = `onnx/model_${variant}.onnx`;
  const scratch = mkdtempSync(join(tmpdir(), 'sr-opsd-real-'));
  onTestFinished(() => rmSync(scratch, { recursive: true }));
  const { page, memory, close } = await openTab();
  onTestFinished(close);
  const timed = async (label, call) => {
    const began = performance.now();
    const result = await page.evaluate(call);
    const seconds = ((performance.now() - began) / 1000).toFixed(0);
    const { tab, gpu } = await memory();
    console.log(
      `${label}: ${seconds} s; tab ${gibibytes(tab.now)}, peak ${gibibytes(tab.peak)}; GPU process ${gibibytes(gpu.now)}, peak ${gibibytes(gpu.peak)}`,
    );
    return { ...result, tab, gpu };
  };

  const where = JSON.stringify([
    `/real/${basename(folder)}/`,
    graphPath,
    placement,
    responseTokens,
    promptTokens,
    questions,
  ]);
  const about = await timed(
    'load',
    `import('/tests/real/full-size-run.ts').then(async ({ open }) => (window.run = await open(...${where})).about)`,
  );
  console.log(about.devices, about.checks, `estimate ${gibibytes(about.memoryBytes)}`);
  expect(about.devices.objective).toBe('webgpu');
  if (placement === 'webgpu') expect(about.devices.model).toBe('webgpu');

  const steps = [];
  for (let step = 0; step < STEPS; step++) {
    // Each reads the logits back: Chromium keeps the memory of the first such read, which would pass for a leak.
    steps.push(await timed(`step ${step}`, 'run.step(true)'));
  }
  for (const { metrics, sequences } of steps) {
    expect(sequences.map(({ prompt, response }) => [prompt.length, response.length])).toEqual(
      Array(2 * questions).fill([promptTokens, responseTokens]),
    );
    expect(metrics.update).toBe('applied');
    expect(metrics.gradientNorm).toBeGreaterThan(0);
  }
  const [previous, last] = steps.slice(-2);
  expect.soft(last.tab.peak).toBeLessThan(mostBytes);
  expect
    .soft(last.tab.now + last.gpu.now)
    .toBeLessThan(MOST_GROWTH * (previous.tab.now + previous.gpu.now));

  // The last step, where the student, the teacher and the reference all differ.
  const vector = async (name) => {
    const bytes = Buffer.from(await page.evaluate(`run.vector('${name}')`), 'base64');
    return byNode(about, new Float32Array(new Uint8Array(bytes).buffer));
  };
  const ours = await vector('gradient');
  const request = {
    ...about.config,
    objective: about.config,
    sequences: last.sequences,
    // Top-K is not continuous, and of so many random logits the K-th and the next can all but tie.
    candidates: last.candidates,
    adapters: await vector('student'),
    teacherAdapters: await vector('teacher'),
  };
  await page.close();
  const expected = pyTorchGradients(folder, graphPath, request, scratch);
  const errors = ours.flatMap(({ node, a, b }) => {
    const { aGradient, bGradient } = expected.adapters.find((each) => each.node === node);
    return [relativeError(a, aGradient), relativeError(b, bGradient)];
  });
  console.log(
    `loss ${last.metrics.loss}, PyTorch ${expected.loss}; worst of ${errors.length} gradients ${Math.max(...errors).toExponential(1)}`,
  );
  expect(errors).toHaveLength(2 * 7 * layers);
  expect(Math.max(...errors)).toBeLessThan(1e-3);
  expect(last.metrics.loss / expected.loss).toBeCloseTo(1, 3);
});
