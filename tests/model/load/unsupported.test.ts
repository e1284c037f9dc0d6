// What a configuration shows to be out of reach is refused before any weight is read.
import { expect, test } from 'vitest';
import { parseAddress } from '../../../src/hub/address.ts';
import { remoteExports } from '../../../src/hub/remote.ts';
import { chooseExport } from '../../../src/hub/variants.ts';
import { loadModel } from '../../../src/model/load/load.ts';
import { readMetadata } from '../../../src/model/load/metadata.ts';
import { whyUnsupported } from '../../../src/model/load/unsupported.ts';
import { diskStore } from '../../../src/node/disk-store.ts';
import { REPOSITORY, startHub } from '../../hub/mock-hub.ts';
import { scratchFolder } from '../../hub/scratch.ts';

const QWEN3_5 = {
  model_type: 'qwen3_5',
  text_config: { layer_types: ['linear_attention', 'full_attention'] },
};

const filesOf = (name, text) => ({
  name: 'model',
  graphPath: 'model.onnx',
  read: async (path) => (path === name ? new Blob([text]) : null),
});

test.each([
  [QWEN3_5, 'recurrent layers (of type "linear_attention")'],
  [{ model: { decoder: QWEN3_5.text_config } }, 'recurrent layers'],
  [{ layer_types: ['mamba', 'attention'] }, 'recurrent layers (of type "mamba")'],
  [{ model_type: 'falcon_h1', mamba_d_state: 64 }, 'recurrent layers (mamba_d_state 64)'],
  [{ layer_types: ['conv'], num_experts: 32 }, 'layers of experts (num_experts 32)'],
  [{ is_encoder_decoder: true }, 'an encoder'],
])('%j is refused', (config, part) => expect(whyUnsupported(config)).toContain(`it has ${part}`));

test.each([
  [{ layer_types: ['attention'], mamba_d_state: 256, num_local_experts: 0 }],
  [{ layer_types: ['conv', 'sliding_attention', 'full_attention'] }],
  [{ text_config: null, model: 'a name' }],
  [[]],
])('%j is not', (config) => expect(whyUnsupported(config)).toBeUndefined());

test.each(['onnx/decoder_model_merged_q4.onnx', 'model.safetensors'])(
  'of a hub’s %s, only the configuration is downloaded',
  async (path) => {
    const config = Buffer.from(JSON.stringify(QWEN3_5));
    const hub = await startHub({ 'config.json': config, [path]: Buffer.from('weights') });
    const options = { hub: { endpoint: hub.url }, store: diskStore(scratchFolder()) };
    const found = await remoteExports(parseAddress(REPOSITORY), options);
    expect(() => chooseExport(found, { runsOn: 'wasm', freeBytes: 1e9 }, () => {})).toThrow(
      'recurrent layers',
    );
    expect(hub.served.map((each) => each.path)).toEqual(['config.json']);
  },
);

test('the engine refuses it too, though Python wrote Infinity into it', async () => {
  const text = '{"layer_types": ["mamba"], "time_step_limit": [\n0.0,\nInfinity\n]}';
  await expect(loadModel(filesOf('config.json', text), { placement: 'cpu' })).rejects.toThrow(
    /^Cannot train this model: it has recurrent layers/,
  );
});

test('a model that also sees has the sizes of its text model, and its own end tokens', async () => {
  const text_config = { model_type: 'lfm2', head_dim: 64, eos_token_id: 2 };
  const config = JSON.stringify({ model_type: 'lfm2_vl', eos_token_id: [7, 8], text_config });
  expect(await readMetadata(filesOf('config.json', config))).toMatchObject({
    modelType: 'lfm2',
    textModule: 'model.language_model',
    headSize: 64,
    endTokens: [7, 8],
  });
});
