// Rollouts by transformers.js, on the ONNX Runtime that it ships with.
import { AutoModelForCausalLM, env, type PreTrainedModel, Tensor } from '@huggingface/transformers';
import type { Rollouts } from '../in-page/model.ts';

/** Its fastest build on a CPU. The one that it would choose is slowed by Asyncify. */
const RUNTIME = '/bench/peers/node_modules/onnxruntime-web/dist/ort-wasm-simd-threaded';

let model: PreTrainedModel;

export async function open(folder: string): Promise<void> {
  Object.assign(env, {
    allowRemoteModels: false,
    allowLocalModels: true,
    localModelPath: '/real/',
  });
  Object.assign(env, { useBrowserCache: false, useWasmCache: false });
  Object.assign(env.backends.onnx.wasm ?? {}, {
    wasmPaths: { mjs: `${RUNTIME}.mjs`, wasm: `${RUNTIME}.wasm` },
    // As many as ours has. It would take half.
    numThreads: navigator.hardwareConcurrency,
  });
  model = await AutoModelForCausalLM.from_pretrained(folder, {
    dtype: 'fp32',
    device: 'wasm',
    subfolder: '',
    session_options: {
      externalData: [{ path: 'model.onnx.data', data: 'model.onnx.data' }],
      // The builder leaves the head size open, and transformers.js would take it for 0.
      freeDimensionOverrides: { kv_cache_dim: 64 },
    },
  });
}

export const rollouts: Rollouts = async ({ prompts, samples, tokens, topK }) => {
  const rows = prompts.flatMap((prompt) => Array.from({ length: samples }, () => prompt.tokens));
  const ids = BigInt64Array.from(rows.flat(), BigInt);
  const tensor = (values: BigInt64Array): Tensor =>
    new Tensor('int64', values, [rows.length, rows[0].length]);
  const output = await model.generate({
    input_ids: tensor(ids),
    attention_mask: tensor(ids.map(() => 1n)),
    min_new_tokens: tokens,
    max_new_tokens: tokens,
    do_sample: topK > 1,
    top_k: topK,
  });
  const sequences = (output as Tensor).tolist() as bigint[][];
  return sequences.map((row) => row.slice(rows[0].length).map(Number));
};
