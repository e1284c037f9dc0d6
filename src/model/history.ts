// Tells the convolutions that src/onnx/passes/convolution.ts writes where each token's predecessors are.
import { earlierTokens, LAST_TOKENS } from '../onnx/passes/convolution.ts';
import type { TokenBlock } from './decoder-inputs.ts';
import type { Feeds } from './runtime/session.ts';
import type { DistinctTokens } from './shared-prefixes.ts';

/** `depth` is how many tokens a state holds, and 0 for a model that has none. */
export function historyFeeds(block: TokenBlock, depth: number, distinct?: DistinctTokens): Feeds {
  if (depth === 0) return {};
  const { rows, tokens, lengths, starts } = block;
  const columns = tokens.length / rows;
  const tokenAt = (row: number, column: number): number => {
    const slot = row * columns + (starts?.[row] ?? 0) + column;
    return distinct?.tokenOfSlot[slot] ?? slot;
  };
  /** A negative column is in the row's state. */
  const placeOf = (row: number, column: number): number =>
    column < 0 ? (row + 1) * depth + column : rows * depth + tokenAt(row, column);
  const lengthOf = (row: number): number => lengths?.[row] ?? columns;

  const last = new Int32Array(rows * depth).map((_, at) => {
    const row = Math.floor(at / depth);
    return placeOf(row, lengthOf(row) - depth + (at % depth));
  });
  const feeds: Feeds = { [LAST_TOKENS]: { data: last, dims: [rows, depth] } };
  for (let distance = 1; distance <= depth; distance++) {
    // Padding may read any place: nothing reads its result.
    const data = new Int32Array(distinct?.newTokens.rows ?? tokens.length);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < lengthOf(row); column++) {
        data[tokenAt(row, column)] = placeOf(row, column - distance);
      }
    }
    feeds[earlierTokens(distance)] = { data, dims: [data.length] };
  }
  return feeds;
}
