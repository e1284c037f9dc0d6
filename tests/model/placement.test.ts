import { expect, test } from 'vitest';
import { placeAutomatically } from '../../src/model/runtime/placement.ts';

test.each([
  [{ software: false }, false, 'webgpu', /hardware GPU/],
  [{ software: false }, true, 'wasm', /so small/],
  [{ software: true }, false, 'wasm', /software/],
  [null, true, 'wasm', /not available/],
])('with the adapter %j, and tiny %s, auto takes %s', (adapter, isTiny, model, reason) => {
  expect(placeAutomatically(adapter, isTiny)).toEqual({
    model,
    reason: expect.stringMatching(reason),
  });
});
