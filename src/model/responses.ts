// Reading given responses with the model, and going backward from their logits.
import type { Backend, Floats, LossOutput } from '../backend/backend.ts';
import { Job } from '../common/interrupt.ts';
import { scoped } from '../common/scope.ts';
import type { BoundAdapter } from './adapter.ts';
import { blockFromStart, type Sequence } from './decoder-inputs.ts';
import type { Network, TrunkPass } from './network.ts';
import { joinRows } from './sampled-activations.ts';

export type { Sequence };

/** Response tokens `start` to `end`, counted through all sequences of a pass. */
export interface RowRange {
  start: number;
  end: number;
}

/** The pass's hidden states are those that predict each response token, in order. */
export function readResponses(
  network: Network,
  adapter: BoundAdapter,
  sequences: readonly Sequence[],
  keep?: 'activations',
  job?: Job,
): Promise<TrunkPass> {
  const block = blockFromStart(
    sequences.map(({ prompt, response }) => [...prompt, ...response.slice(0, -1)]),
  );
  const columns = block.tokens.length / block.rows;
  const selected = sequences.flatMap(({ prompt, response }, row) =>
    response.map((_, index) => row * columns + prompt.length - 1 + index),
  );
  return network.trunk({ block, adapter, selected, keep }, job);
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

/** Adds to `total` the adapter's gradient. `logitGradientOf` gives that by each range's logits. */
export function backpropagate(
  network: Network,
  pass: TrunkPass,
  logitGradientOf: (range: RowRange) => Promise<Floats>,
  { total, job = new Job() }: { total: Floats; job?: Job },
): Promise<void> {
  const { backend, width } = network;
  return scoped(async (own) => {
    const hiddenGradient = own(backend.zeros(pass.hidden.length));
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
    await network.backward(pass, hiddenGradient, total, throughTrunk);
  });
}

/** Takes over `values`. It copies only when the model is on a CPU and the objective on WebGPU. */
async function moved(values: Floats, from: Backend, to: Backend): Promise<Floats> {
  if (from === to) return values;
  return scoped(async (own) => to.upload(await from.download(own(values))));
}

/** Runs `kernel` on the objective's back end, where `logits` puts a pass's logits for it. */
export function onObjectiveBackend(
  network: Network,
  objectiveBackend: Backend,
  range: RowRange,
  kernel: (logits: (pass: TrunkPass) => Promise<Floats>) => Promise<LossOutput>,
): Promise<LossOutput> {
  return scoped(async (own) => {
    const output = await kernel(async (pass) =>
      own(await moved(await logitsOf(network, pass, range), network.backend, objectiveBackend)),
    );
    return { ...output, gradient: await moved(output.gradient, objectiveBackend, network.backend) };
  });
}
