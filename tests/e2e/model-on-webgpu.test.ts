import { expect, test } from 'vitest';
import { useSite } from './site.ts';
import { badgeText, trainToEnd } from './train-screen.ts';

const open = useSite({ webgpu: true });

test('everything can be forced onto WebGPU', async () => {
  const batch = 'questions-per-step=1&rollouts-per-question=2&feedback=solution';
  const evaluation = 'eval-questions=1&eval-samples=1&max-response-tokens=4';
  const page = await open(`#/train?v=1&backend=webgpu&steps=1&${batch}&${evaluation}`);
  await trainToEnd(page);
  expect(await badgeText(page)).toContain('Model: WebGPU Objective: WGSL on WebGPU');
  const loss = page.getByRole('figure', { name: 'Loss' }).locator('data');
  expect(Number(await loss.getAttribute('value'))).toBeGreaterThan(0);
});
