import { expect, test } from 'vitest';
import { requestDevice } from '../../src/gpu/adapter.ts';
import { Device } from '../../src/gpu/device.ts';
import { defineKernel } from '../../src/gpu/kernel.ts';
import { startRuntime } from '../../src/model/runtime/runtime.ts';

const SUMS_IN_A_LOOP = `
@group(0) @binding(0) var<uniform> count: u32;
@group(0) @binding(1) var<storage, read_write> results: array<f32>;

@compute @workgroup_size(1)
fn main() {
  for (var i = 0u; i < count; i++) {
    var sum: vec4f;
    sum[0] += 1;
    results[i] = sum[0];
  }
}`;

async function sumsOn(device) {
  const read = await new Device(device).read(3, (batch) => {
    const results = batch.scratch(3);
    const launch = { buffers: [results], integers: [3], groups: 1 };
    batch.dispatch(defineKernel('sums', [], SUMS_IN_A_LOOP), launch);
    return results;
  });
  return [...new Float32Array(read)];
}

test('the compiler still zeroes a variable in a loop only once', async () => {
  const advice = 'Once no browser that we support has the fault, delete zeroed-variables.ts';
  expect(await sumsOn(await requestDevice()), advice).toEqual([1, 2, 3]);
});

test('on the runtime’s device it is zeroed every time', async () => {
  const { gpu } = await startRuntime({ placement: 'webgpu' });
  expect(await sumsOn(gpu.device)).toEqual([1, 1, 1]);
});

test('the runtime has subgroups where they have eight lanes or more', async () => {
  const { device } = (await startRuntime({ placement: 'webgpu' })).gpu;
  expect(device.features.has('subgroups')).toBe(device.adapterInfo.subgroupMinSize >= 8);
});
