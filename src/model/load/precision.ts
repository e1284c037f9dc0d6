// How finely the weights of a checkpoint are kept.
import type { WeightCounts } from '../../onnx/build/architecture.ts';
import { bytesPerWeight } from '../../onnx/build/quantise.ts';
import { isTeacher, type MemoryLimit } from '../runtime/machine.ts';
import { type Quantisation, QUANTISATIONS } from '../runtime/placement.ts';
import { fits, gibibytes, memoryOfWeights, quantiseSetting, spareRoom } from './memory.ts';

export const BITS = { none: null, q8: 8, q4: 4 };

export interface Precision {
  quantisation: Quantisation;
  memoryBytes: number;
  /** For the user, unless the weights stay as they are. */
  note?: string;
}

/** `auto` takes the finest that fits, and the coarsest when none does. */
export function choosePrecision(
  counts: WeightCounts,
  wanted: Quantisation | 'auto',
  limit: MemoryLimit,
): Precision {
  const memoryWith = (each: Quantisation): number =>
    memoryOfWeights(
      4 * counts.vocabulary,
      counts.projections * (each === 'none' ? 4 : bytesPerWeight(BITS[each])),
      limit,
    );
  const isOnGpu = limit.runsOn === 'webgpu';
  const suits = (bytes: number): boolean =>
    isOnGpu ? bytes <= spareRoom(limit) : fits(bytes, limit);
  const quantisation =
    wanted === 'auto' ? (QUANTISATIONS.find((each) => suits(memoryWith(each))) ?? 'q4') : wanted;
  const memoryBytes = memoryWith(quantisation);
  if (quantisation === 'none') return { quantisation, memoryBytes };
  const beside = limit.pair ? ` beside the ${isTeacher(limit) ? 'student' : 'teacher'}` : '';
  const tooMuch = isOnGpu
    ? `which this GPU may not have${beside}. If it has, set ${quantiseSetting(limit)} to none`
    : `which does not fit${beside}`;
  const [use, effect] = isTeacher(limit)
    ? ['teaching', 'Its logits are then a little less accurate.']
    : ['training', 'The adapter then fits the original weights only approximately.'];
  const why =
    wanted === 'auto'
      ? `because ${use} in float32 would take about ${gibibytes(memoryWith('none'))}, ${tooMuch}`
      : 'as chosen';
  const note = `The weights are quantised to ${BITS[quantisation]} bits on load, ${why}. ${effect}`;
  return { quantisation, memoryBytes, note };
}
