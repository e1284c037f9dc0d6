// Our rows are padded on the right. These give them to the graphs that need the padding on the left.
import { sum } from '../common/lists.ts';
import { LEFT_PADDED, LEFT_PADDED_COLUMNS } from '../onnx/passes/attention-bias.ts';
import type { DecoderInputs, TokenBlock } from './decoder-inputs.ts';
import type { Feeds } from './runtime/session.ts';

/** [rows]: the columns of each that its mask shows. */
export function maskedLengths({ rows, mask }: TokenBlock): number[] {
  const columns = mask.length / rows;
  return Array.from({ length: rows }, (_, row) =>
    sum(mask.subarray(row * columns, (row + 1) * columns)),
  );
}

function paddedOnLeft(block: TokenBlock): Uint8Array {
  const mask = new Uint8Array(block.mask.length);
  const columns = mask.length / block.rows;
  maskedLengths(block).forEach((length, row) =>
    mask.fill(1, (row + 1) * columns - length, (row + 1) * columns),
  );
  return mask;
}

/** The same tokens with each row's padding first, and where the `selected` positions then are. */
export function withPaddingFirst(
  block: TokenBlock,
  selected: number[],
): { block: TokenBlock; selected: number[] } {
  const { rows, tokens, lengths } = block;
  if (!lengths) return { block: { ...block, mask: paddedOnLeft(block) }, selected };
  const columns = tokens.length / rows;
  const starts = lengths.map((length) => columns - length);
  const startAt = (slot: number): number => starts[Math.floor(slot / columns)];
  const shifted = (values: number[]): number[] =>
    values.map((_, slot) => (slot % columns < startAt(slot) ? 0 : values[slot - startAt(slot)]));
  const mask = Uint8Array.from(shifted(tokens.map(() => 1)));
  return {
    block: { ...block, tokens: shifted(tokens), positions: shifted(block.positions), mask, starts },
    selected: selected.map((slot) => slot + startAt(slot)),
  };
}

/** What src/onnx/passes/attention-bias.ts makes a bias from. */
export function leftPaddedFeeds(inputs: DecoderInputs, block: TokenBlock): Feeds {
  const given = inputs.tokenFeeds({ ...block, mask: paddedOnLeft(block) });
  const columns = block.mask.length / block.rows;
  const lengths = maskedLengths(block);
  const data = new Int32Array(block.mask.length).map(
    (_, slot) => (slot + columns - lengths[Math.floor(slot / columns)]) % columns,
  );
  return {
    ...Object.fromEntries(
      Object.entries(given).map(([name, value]) => [LEFT_PADDED + name, value]),
    ),
    [LEFT_PADDED_COLUMNS]: { data, dims: [block.rows, 1, 1, columns] },
  };
}
