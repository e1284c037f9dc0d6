// The files' layout. That PEFT itself loads them and gives our logits is tested in tests/real.
import { expect, test } from 'vitest';
import { peftFiles } from '../../src/model/peft.ts';
import { openFixture } from '../support/models.ts';

function readSafetensors(file) {
  const length = Number(new DataView(file.buffer).getBigUint64(0, true));
  const header = JSON.parse(new TextDecoder().decode(file.subarray(8, 8 + length)));
  return (module, factor) => {
    const { shape, data_offsets } = header[`base_model.model.${module}.lora_${factor}.weight`];
    return {
      shape,
      values: new Float32Array(file.buffer.slice(...data_offsets.map((at) => 8 + length + at))),
    };
  };
}

test('a packed projection becomes three modules that share A', async () => {
  const { network, layout, values, expected } = await openFixture('qwen3-genai-fp32');
  const files = peftFiles(network, layout, values);
  const factor = readSafetensors(files['adapter_model.safetensors']);
  const [q, k, v] = ['q', 'k', 'v'].map((role) => `model.layers.0.self_attn.${role}_proj`);
  expect([q, k, v].map((module) => factor(module, 'B').shape)).toEqual([
    [64, 2],
    [32, 2],
    [32, 2],
  ]);
  expect(factor(v, 'A')).toEqual(factor(q, 'A'));
  // Ours is [rank, 128 packed outputs].
  const { b } = expected.adapters[0];
  expect(factor(k, 'B').values.slice(0, 3)).toEqual(Float32Array.of(b[64], b[128 + 64], b[65]));
  expect(JSON.parse(new TextDecoder().decode(files['adapter_config.json']))).toMatchObject({
    r: 2,
    lora_alpha: 4,
    target_modules: ['q', 'k', 'v', 'o', 'gate', 'up', 'down'].map((role) => `${role}_proj`),
  });

  network.sites[0].name = 'node_MatMul_7';
  expect(() => peftFiles(network, layout, values)).toThrow(
    /"node_MatMul_7" does not say which module/,
  );
  await network.release();
});

async function written(name) {
  const { network, layout, values, expected } = await openFixture(name);
  const files = peftFiles(network, layout, values);
  await network.release();
  const config = JSON.parse(new TextDecoder().decode(files['adapter_config.json']));
  return { expected, config, factor: readSafetensors(files['adapter_model.safetensors']) };
}

test('modules have the names of their own family', async () => {
  const { config, factor } = await written('lfm2-genai-fp32');
  expect(config.target_modules.sort().join(' ')).toBe(
    'in_proj k_proj out_proj q_proj v_proj w1 w2 w3',
  );
  expect(factor('model.layers.1.self_attn.out_proj', 'B').shape).toEqual([32, 2]);
  expect(factor('model.layers.2.feed_forward.w2', 'A').shape).toEqual([2, 48]);
});

test('two projections of one module become an adapter of twice the rank', async () => {
  const { config, factor, expected } = await written('granitemoehybrid-genai-fp32');
  expect(config.rank_pattern).toEqual({ input_linear: 4 });
  expect(config.alpha_pattern).toEqual({ input_linear: 8 });
  const [gate, up] = ['gate', 'up'].map((role) =>
    expected.adapters.find(({ node }) => node.includes(`layers.0/mlp/${role}`)),
  );
  const { shape, values } = factor('model.layers.0.shared_mlp.input_linear', 'B');
  expect(shape).toEqual([96, 4]);
  expect(values.slice(0, 4)).toEqual(Float32Array.of(gate.b[0], gate.b[48], 0, 0));
  expect(values.slice(-4)).toEqual(Float32Array.of(0, 0, up.b[47], up.b[95]));
});
