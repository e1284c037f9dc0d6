// Reading given responses with the model, and going backward from their logits.
import type { Floats } from '../backend/backend.ts';
import { Job } from '../common/interrupt.ts';
import { scoped } from '../common/scope.ts';
import type { BoundAdapter } from './adapter.ts';
import { blockFromStart, type Sequence } from './decoder-inputs.ts';
import type { Network, TrunkPass, TrunkRequest } from './network.ts';
import { joinRows } from './sampled-activations.ts';

export type { Sequence };

/** Response tokens `start` to `end`, counted through all sequences of a pass. */
export interface RowRange {
  start: number;
  end: number;
}

/** It selects the hidden states that predict each response token, in order. */
export function responseBlock(
  sequences: readonly Sequence[],
): Pick<TrunkRequest, 'block' | 'selected'> {
  const block = blockFromStart(
    sequences.map(({ prompt, response }) => [...prompt, ...response.slice(0, -1)]),
  );
  const columns = block.tokens.length / block.rows;
  const selected = sequences.flatMap(({ prompt, response }, row) =>
    response.map((_, index) => row * columns + prompt.length - 1 + index),
  );
  return { block, selected };
}

export function readResponses(
  network: Network,
  adapter: BoundAdapter,
  sequences: readonly Sequence[],
  keep?: 'activations',
): Promise<TrunkPass> {
  return network.trunk({ ...responseBlock(sequences), adapter, keep });
}

/** [end - start, width] */
function hiddenOf({ backend, width }: Network, pass: TrunkPass, { start, end }: RowRange): Floats {
  return backend.gather(pass.hidden, [{ offset: start * width, length: (end - start) * width }]);
}

/** [end - start, vocabulary] */
export function logitsOf(
  network: Network,
  pass: TrunkPass,
  { start, end }: RowRange,
): Promise<Floats> {
  const { backend } = network;
  if (pass.logits) return Promise.resolve(backend.upload(joinRows(pass.logits.slice(start, end))));
  return scoped((own) => network.head.logits(own(hiddenOf(network, pass, { start, end }))));
}

/** Ranges that cover the pass, each small enough for its logits to exist at once. */
export function rowRanges(network: Network, pass: TrunkPass): RowRange[] {
  const rows = pass.request.selected.length;
  const size = Math.ceil(rows / Math.ceil(rows / network.budgets.logitRows));
  return Array.from({ length: Math.ceil(rows / size) }, (_, index) => ({
    start: index * size,
    end: Math.min(rows, (index + 1) * size),
  }));
}

interface Backpropagation {
  total: Floats;
  job?: Job;
  /** Called after the last range. What it gives multiplies each response token's gradient. */
  rowWeights?: () => Float32Array | undefined;
}

/** Adds to `total` the adapter's gradient. `logitGradientOf` gives that by each range's logits. */
export function backpropagate(
  network: Network,
  pass: TrunkPass,
  logitGradientOf: (range: RowRange) => Promise<Floats>,
  { total, job = new Job(), rowWeights }: Backpropagation,
): Promise<void> {
  const { backend, width } = network;
  return scoped(async (own) => {
    let hiddenGradient = own(backend.zeros(pass.hidden.length));
    const [throughHead, throughTrunk] = job.parts([1, 2]);
    for (const range of rowRanges(network, pass)) {
      await throughHead.reach(range.start / pass.request.selected.length);
      await scoped(async (ownPart) => {
        const logitGradient = ownPart(await logitGradientOf(range));
        const hidden = (): Floats => ownPart(hiddenOf(network, pass, range));
        const part = ownPart(await network.head.hiddenGradient(logitGradient, hidden));
        backend.accumulate(hiddenGradient, part, range.start * width);
      });
    }
    const weights = rowWeights?.();
    if (weights) {
      const rows = await backend.download(hiddenGradient);
      const weighted = rows.map((value, i) => value * weights[Math.floor(i / width)]);
      hiddenGradient = own(backend.upload(weighted));
    }
    await network.backward(pass, hiddenGradient, total, throughTrunk);
  });
}
