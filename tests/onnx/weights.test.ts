import { expect, test } from 'vitest';
import { writeSafetensors } from '../../src/common/safetensors.ts';
import { Weights } from '../../src/onnx/build/weights.ts';
import { floatTensor } from '../../src/onnx/format/tensor.ts';

test('a tensor of several pieces is read whole, and compared to its last entry', async () => {
  const dims = [2 ** 22 + 3];
  const values = new Float32Array(dims[0]).map((_, i) => i);
  const [same, other] = [values, values.with(-1, 0)].map((each) => floatTensor(each, dims));
  const tensors = new Map(Object.entries({ first: same, same, other }));
  const file = new Blob([writeSafetensors({ metadata: {}, tensors })]);
  const weights = await Weights.open(new Map([['model.safetensors', file]]));
  const first = await weights.read('first', dims);
  expect(Buffer.compare(first.bytes, same.bytes)).toBe(0);
  expect([await weights.equals('same', first), await weights.equals('other', first)]).toEqual([
    true,
    false,
  ]);
  expect(() => weights.refuseUnread()).toThrow(/they hold other/);
});
