// From an export's files to a model that can be trained.
import type { Backend } from '../../backend/backend.ts';
import { MAX_POSITIONS } from '../../onnx/passes/normalise.ts';
import {
  type CheckedNetwork,
  openCheckedNetwork,
  type OpenOptions,
  skippedChecks,
} from '../checks/checked-network.ts';
import type { Footprint } from '../footprint.ts';
import type { DeviceReport } from '../runtime/placement.ts';
import { type ChatTokenizer, readTokenizer } from '../tokenizer.ts';
import type { ModelFiles } from './files.ts';
import { readMetadata } from './metadata.ts';

export interface LanguageModel extends Omit<CheckedNetwork, 'runtime'> {
  name: string;
  files: ModelFiles;
  devices: DeviceReport;
  objectiveBackend: Backend;
  tokenizer: ChatTokenizer;
  /** The most tokens of a prompt and its response together. */
  contextLength: number;
  /** A separate model with the same tokenizer that teaches this one. It is released with it. */
  teacher?: LanguageModel;
  /** The network's, with the teacher's. */
  footprint: Footprint;
  release(): Promise<void>;
}

export async function loadModel(files: ModelFiles, options: OpenOptions): Promise<LanguageModel> {
  const metadata = await readMetadata(files, options.signal);
  const tokenizer = await readTokenizer(files, metadata.endTokens, options.signal);
  const { runtime, network, ...report } = await openCheckedNetwork(files, metadata, options);
  for (const note of skippedChecks(report.checks)) options.onNote?.(note);
  return {
    name: files.name,
    files,
    devices: runtime.devices,
    ...report,
    network,
    objectiveBackend: runtime.objectiveBackend,
    tokenizer,
    contextLength: Math.min(metadata.contextLength ?? Infinity, MAX_POSITIONS),
    footprint: network.footprint,
    release: () => network.release(),
  };
}

/** `teacher` has passed `checkSameTokenizer`. */
export function taughtBy(student: LanguageModel, teacher: LanguageModel): LanguageModel {
  return {
    ...student,
    teacher,
    footprint: { ...student.footprint, teacher: teacher.footprint },
    release: () => teacher.release().finally(() => student.release()),
  };
}
