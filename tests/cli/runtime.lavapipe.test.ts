// The command line with its model on WebGPU. SwiftShader would take minutes for these.
import { expect, test } from 'vitest';
import { probeAdapter } from '../../src/gpu/adapter.ts';
import { cli, jsonFrom, scratchFolder } from './process.ts';

const SMALL =
  '--steps=1 --questions-per-step=2 --rollouts-per-question=2 --eval-questions=1 --eval-samples=2 --feedback=solution --json'.split(
    ' ',
  );

test('a run on webgpu takes wasm’s steps, says where it runs, and resumes there', async () => {
  const out = scratchFolder();
  const expected = await jsonFrom('train', ...SMALL, '--steps=2');
  const first = await cli('train', ...SMALL, '--runtime=webgpu', '--out', out);
  const second = await cli('train', '--resume', out, '--steps=2', '--json');
  for (const { code, stderr } of [first, second]) {
    expect(stderr).toMatch(/model on webgpu /);
    expect(stderr).toContain(`objective on ${(await probeAdapter()).description}`);
    expect(code).toBe(0);
  }
  const lines = (first.stdout + second.stdout).trim().split('\n').map(JSON.parse);
  expect(lines.at(-1).step).toBe(2);
  for (const { step, loss, gradientNorm } of lines) {
    expect(loss / expected[step].loss).toBeCloseTo(1, 3);
    expect(gradientNorm / expected[step].gradientNorm).toBeCloseTo(1, 3);
  }
});

test('check-model checks on webgpu', async () => {
  const [result] = await jsonFrom('check-model', 'bundled', '--runtime=webgpu', '--json');
  expect(result).toMatchObject({ trainable: true, backend: 'webgpu', strategy: 'gpu', notes: [] });
});
