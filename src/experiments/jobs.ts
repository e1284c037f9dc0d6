// How many of a study's runs train at once. Each has its own process or worker, and its own model.
import { maximum } from '../common/lists.ts';
import { type Footprint, peakBytes, runSizeOf } from '../model/footprint.ts';
import type { Study } from './study.ts';

/** The runtime and the JavaScript engine, whatever the model. */
const JOB_OVERHEAD_BYTES = 0.25 * 2 ** 30;
/** Of a machine's memory. The rest is for the files as they load, and for other programs. */
const MEMORY_SHARE = 0.5;

/** How many copies of a loaded model can make the studies' largest run in `machineBytes`. At least 1. */
export function jobsThatFit(
  studies: Study[],
  { memoryBytes, footprint }: { memoryBytes: number; footprint: Footprint },
  machineBytes: number,
): number {
  const peaks = studies.flatMap(({ variants }) =>
    variants.map(({ config }) => peakBytes(footprint, runSizeOf(config))),
  );
  const jobBytes = maximum([memoryBytes, ...peaks]) + JOB_OVERHEAD_BYTES;
  return Math.max(1, Math.floor((MEMORY_SHARE * machineBytes) / jobBytes));
}
