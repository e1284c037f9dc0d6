// What the page needs to know of an export to offer a smaller one, even if this one never loads.
import type { Choice } from '../hub/teacher.ts';
import {
  type Candidate,
  type Device,
  missingBytes,
  survey,
  type Variant,
} from '../hub/variants.ts';
import type { Quantisation } from '../model/runtime/placement.ts';

export interface ChosenExport {
  runsOn: Device['runsOn'];
  /** Set for safetensors: what `quantise` comes to on this device. */
  quantisation?: Quantisation;
  memoryBytes: number;
  /** The best of the model's exports that take clearly less memory. */
  smaller?: Pick<Candidate, 'address' | 'path'> & { memoryBytes: number; missingBytes: number };
  /** The same of a separate teacher. */
  teacher?: ChosenExport;
}

/** The estimates are rough, so a saving of under a tenth is not worth a download. */
export const isClearlyLess = (bytes: number, than: number): boolean => bytes <= 0.9 * than;

export function describeChoice(chosen: Variant, found: Candidate[], device: Device): ChosenExport {
  const { checkpoint, precision, memoryBytes } = chosen;
  const { runsOn } = device;
  if (checkpoint) {
    return {
      runsOn,
      memoryBytes,
      quantisation: precision === 'q8' || precision === 'q4' ? precision : 'none',
    };
  }
  // An export of unknown size only seems small.
  const others = survey(found, device).variants.filter(
    (other) =>
      other.bytes > 0 &&
      other.precision !== 'int8' &&
      isClearlyLess(other.memoryBytes, memoryBytes),
  );
  const { best } = survey(others, device);
  const smaller = best && {
    address: best.address,
    path: best.path,
    memoryBytes: best.memoryBytes,
    missingBytes: missingBytes(best),
  };
  return { runsOn, memoryBytes, smaller };
}

export function describePair(...pair: [student: Choice, teacher: Choice]): ChosenExport {
  const [student, teacher] = pair.map(({ chosen, found, device }) =>
    describeChoice(chosen, found, device),
  );
  return { ...student, teacher };
}
