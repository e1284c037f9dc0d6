// Finds the distinct tokens of a batch, for a trunk that src/onnx/passes/distinct-tokens.ts has rewritten.
import { SLOT_OF_TOKEN, TOKEN_OF_SLOT } from '../onnx/passes/distinct-tokens.ts';
import type { NewTokens, TokenBlock } from './decoder-inputs.ts';
import type { Feeds } from './runtime/session.ts';

/** More than any vocabulary has. */
const TOKEN_IDS = 2 ** 24;

export interface DistinctTokens {
  /** A row for each. */
  newTokens: NewTokens;
  /** [rows, columns]: which of them each slot of the block holds. */
  tokenOfSlot: Int32Array;
  feeds: Feeds;
}

/** Two tokens are the same when their rows are equal up to them. Padding repeats its row's last. */
export function distinctTokens({ rows, tokens, positions, lengths }: TokenBlock): DistinctTokens {
  const columns = tokens.length / rows;
  const tokenOfSlot = new Int32Array(tokens.length);
  const slots: number[] = [];
  const successors = new Map<number, number>();
  for (let row = 0; row < rows; row++) {
    // After a cache, each row has a past of its own.
    let latest = lengths ? -1 : -1 - row;
    for (let column = 0; column < columns; column++) {
      const slot = row * columns + column;
      if (column < (lengths?.[row] ?? columns)) {
        const key = latest * TOKEN_IDS + tokens[slot];
        latest = successors.get(key) ?? slots.push(slot) - 1;
        successors.set(key, latest);
      }
      tokenOfSlot[slot] = latest;
    }
  }
  return {
    newTokens: {
      rows: slots.length,
      tokens: slots.map((slot) => tokens[slot]),
      positions: slots.map((slot) => positions[slot]),
    },
    tokenOfSlot,
    feeds: {
      [TOKEN_OF_SLOT]: { data: tokenOfSlot, dims: [rows, columns] },
      [SLOT_OF_TOKEN]: { data: Int32Array.from(slots), dims: [slots.length, 1] },
    },
  };
}
