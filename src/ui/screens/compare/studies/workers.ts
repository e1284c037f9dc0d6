// How many workers a study gets on this page. Each holds its own copy of the model.
import { jobsThatFit } from '../../../../experiments/jobs.ts';
import type { Study } from '../../../../experiments/study.ts';
import type { DeviceReport } from '../../../../model/runtime/placement.ts';
import type { RunConfig } from '../../../../settings/config.ts';
import { hasTeacher } from '../../../../settings/methods.ts';
import { loadOf } from '../../../../worker/remote-run.ts';
import { useModels } from '../../../state/models/store.ts';
import { useView } from '../../../state/view.ts';

const GIBIBYTE = 2 ** 30;
/** A browser that does not tell the machine's memory may be a phone's. */
const UNKNOWN_MACHINE_BYTES = 2 * GIBIBYTE;
/** No API tells a GPU's memory. */
const GPU_BYTES = 4 * GIBIBYTE;

/** The steps of all of them come back through the one main thread. */
export const mostWorkers = (): number => Math.min(navigator.hardwareConcurrency, 8);

/** The settings whose models serve all of a study's runs, also those that need no teacher. */
export const loadsOf = ({ variants }: Study): RunConfig =>
  (variants.find(({ config }) => hasTeacher(config)) ?? variants[0]).config;

/** `devices` are those of the study's loaded model. */
export function workersFor(study: Study, devices: DeviceReport): number {
  const status = useModels.getState().loads.get(loadOf(loadsOf(study)))?.status;
  if (status?.stage !== 'loaded') return 1;
  const { deviceMemory } = navigator as { deviceMemory?: number };
  const machineBytes = Math.min(
    deviceMemory ? deviceMemory * GIBIBYTE : UNKNOWN_MACHINE_BYTES,
    devices.model === 'webgpu' ? GPU_BYTES : Infinity,
  );
  const wanted = useView.getState()['compare.jobs'];
  return Math.min(
    wanted === 'auto' ? Infinity : wanted,
    mostWorkers(),
    // A large model's own threads fill the cores.
    Math.ceil(navigator.hardwareConcurrency / devices.threads),
    jobsThatFit([study], status, machineBytes),
  );
}
