// What the trunk's graphs are told of a block of tokens, besides the embeddings, the adapter and the cache.
import type { Floats } from '../backend/backend.ts';
import type { WebGpuBackend } from '../backend/webgpu.ts';
import { DataType } from '../onnx/format/tensor.ts';
import { LEFT_PADDED_COLUMNS } from '../onnx/passes/attention-bias.ts';
import { COLUMNS, LAST_INDICES } from '../onnx/passes/given-lengths.ts';
import { SELECTED_POSITIONS } from '../onnx/plan.ts';
import type { DecoderInputs, TokenBlock } from './decoder-inputs.ts';
import { historyFeeds } from './history.ts';
import { leftPaddedFeeds, maskedLengths } from './left-padding.ts';
import type { DeviceValue, Feeds } from './runtime/session.ts';
import type { DistinctTokens } from './shared-prefixes.ts';

function lengthFeeds(block: TokenBlock): Feeds {
  const last = Int32Array.from(maskedLengths(block), (length) => length - 1);
  return {
    [LAST_INDICES]: { data: last, dims: [block.rows] },
    [COLUMNS]: { data: Int32Array.of(block.mask.length / block.rows), dims: [1] },
  };
}

/** `read` are the inputs of the graphs. */
export function blockFeeds(
  inputs: DecoderInputs,
  read: ReadonlySet<string>,
  {
    block,
    selected,
    distinct,
  }: { block: TokenBlock; selected: number[]; distinct?: DistinctTokens },
): Feeds[] {
  return [
    inputs.tokenFeeds(block, distinct?.newTokens ?? block),
    distinct?.feeds ?? {},
    read.has(LAST_INDICES) ? lengthFeeds(block) : {},
    read.has(LEFT_PADDED_COLUMNS) ? leftPaddedFeeds(inputs, block) : {},
    historyFeeds(block, inputs.stateDepth, distinct),
    { [SELECTED_POSITIONS]: { data: Int32Array.from(selected), dims: [selected.length] } },
  ];
}

/** `input_ids` [rows, 1] of the given type, from int32 tokens on the device. The caller releases it. */
export function idsOnDevice(gpu: WebGpuBackend, tokens: Floats, type?: DataType): DeviceValue {
  const words = type === DataType.INT32 ? 1 : 2;
  const data = gpu.zeros(words * tokens.length);
  const lowWords = Array.from({ length: tokens.length }, (_, row) => ({
    offset: words * row,
    length: 1,
  }));
  gpu.scatter(data, tokens, lowWords);
  return { data, dims: [tokens.length, 1], type: words === 1 ? 'int32' : 'int64' };
}
