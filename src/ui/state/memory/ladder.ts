// What to try after running out of memory. The choices that cost the user least come first.
import { PINNED_MODELS, pinnedAddress } from '../../../hub/pinned.ts';
import { formatBytes } from '../../../hub/sizes.ts';
import { isSafetensors } from '../../../model/load/files.ts';
import { gibibytes } from '../../../model/load/memory.ts';
import { choosePrecision } from '../../../model/load/precision.ts';
import { QUANTISATIONS } from '../../../model/runtime/placement.ts';
import type { RunConfig } from '../../../settings/config.ts';
import { type ChosenExport, isClearlyLess } from '../../../worker/chosen-export.ts';
import { formatTokens, PRECISION_NAMES } from './words.ts';

/** What was in use when memory ran out. */
export interface Shortage {
  /** Null on load, where the size of a pass makes no difference. */
  pass: { tokens: number; sequenceTokens: number } | null;
  /** Absent for the bundled model. */
  chosen?: ChosenExport;
}

export interface SmallerChoice {
  changes: Partial<
    Pick<RunConfig, 'microBatchTokens' | 'quantise' | 'model' | 'teacherQuantise' | 'teacherModel'>
  >;
  /** Whether the weights stay, so that a run can go on from its checkpoint. */
  keepsRun: boolean;
  /** For its button. */
  label: string;
  /** What it changes, in sentences. */
  effect: string;
}

function smallerPass({ pass }: Shortage): SmallerChoice | null {
  if (!pass || pass.tokens <= 1) return null;
  // A sequence's length is only an estimate. None is ever split, so 1 means one whatever its length.
  const tokens = pass.tokens > pass.sequenceTokens ? Math.floor(pass.tokens / 2) : 1;
  return {
    changes: { microBatchTokens: tokens },
    keepsRun: true,
    label: tokens > 1 ? 'Halve the pass' : 'Use one sequence a pass',
    effect: `A pass through the model would take ${formatTokens(tokens)} in place of ${formatTokens(pass.tokens)}. Steps may be slower, and results change only by rounding.`,
  };
}

function coarserWeights({ chosen }: Shortage): SmallerChoice | null {
  const now = chosen?.quantisation;
  const next = now && QUANTISATIONS.at(QUANTISATIONS.indexOf(now) + 1);
  if (!next) return null;
  return {
    changes: { quantise: next },
    keepsRun: false,
    label: `Use ${PRECISION_NAMES[next]}`,
    effect: `The weights would be kept in ${PRECISION_NAMES[next]} in place of ${PRECISION_NAMES[now]}. They come from the same files, and the model is a little less accurate.`,
  };
}

const saving = (bytes: number, before: number): string =>
  `takes about ${gibibytes(bytes)} of memory, in place of ${gibibytes(before)}`;

function smallerExport({ chosen }: Shortage): SmallerChoice | null {
  if (!chosen?.smaller) return null;
  const { address, path, memoryBytes, missingBytes } = chosen.smaller;
  const download = missingBytes > 0 ? ` It is a download of ${formatBytes(missingBytes)}.` : '';
  return {
    changes: { model: address },
    keepsRun: false,
    label: 'Use the smaller export',
    effect: `The same model’s ${path} ${saving(memoryBytes, chosen.memoryBytes)}.${download}`,
  };
}

/** At 4 bits, since a smaller model in float32 can take more than the one that failed. */
function smallerModel({ chosen }: Shortage): SmallerChoice | null {
  if (!chosen) return null;
  const next = PINNED_MODELS.filter((pin) => isSafetensors(pinnedAddress(pin)))
    .map((pin) => ({ pin, ...choosePrecision(pin.counts, 'q4', { runsOn: chosen.runsOn }) }))
    .filter(({ memoryBytes }) => isClearlyLess(memoryBytes, chosen.memoryBytes))
    .toSorted((a, b) => a.memoryBytes - b.memoryBytes)
    .at(-1);
  if (!next) return null;
  const { label, files } = next.pin;
  return {
    changes: { model: pinnedAddress(next.pin), quantise: 'q4' },
    keepsRun: false,
    label: `Use ${label}`,
    effect: `${label} in 4 bits ${saving(next.memoryBytes, chosen.memoryBytes)}. Unless it is cached, it is a download of ${formatBytes(files[0].size)}.`,
  };
}

/** The teacher gives way first, since the student is what the user keeps. */
function smallerTeacher({ chosen }: Shortage): SmallerChoice | null {
  const alone = { pass: null, chosen: chosen?.teacher };
  const choice = coarserWeights(alone) ?? smallerExport(alone);
  if (!choice) return null;
  const { quantise, model } = choice.changes;
  return {
    changes: model ? { teacherModel: model } : { teacherQuantise: quantise },
    keepsRun: false,
    label: `${choice.label} for the teacher`,
    effect: `Only the teacher would change. ${choice.effect}`,
  };
}

/** In place of a smaller model, which may have another tokenizer. */
function noTeacher({ chosen }: Shortage): SmallerChoice | null {
  if (!chosen?.teacher) return null;
  return {
    changes: { teacherModel: undefined },
    keepsRun: false,
    label: 'Remove the teacher',
    effect: `The student would teach itself, which saves about ${gibibytes(chosen.teacher.memoryBytes)}.`,
  };
}

/** Null when there is nothing smaller. */
export function nextSmaller(shortage: Shortage): SmallerChoice | null {
  const choice =
    smallerPass(shortage) ??
    smallerTeacher(shortage) ??
    coarserWeights(shortage) ??
    smallerExport(shortage) ??
    noTeacher(shortage) ??
    smallerModel(shortage);
  const { quantisation: teacherQuantise } = shortage.chosen?.teacher ?? {};
  const { quantisation: quantise } = shortage.chosen ?? {};
  if (!choice || choice.keepsRun || !shortage.chosen?.teacher) return choice;
  // Or `auto` would give to one model the room that the other frees.
  const kept = { ...(quantise && { quantise }), ...(teacherQuantise && { teacherQuantise }) };
  return { ...choice, changes: { ...kept, ...choice.changes } };
}
