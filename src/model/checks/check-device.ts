// What a GPU must get right before it trains. Drivers differ, and so do the kernels that ONNX Runtime
// picks for each make, so a result on one GPU says little about another.
import type { Backend } from '../../backend/backend.ts';
import { checkKernel, checksAt, type KernelName, KERNELS } from '../../backend/benchmark/checks.ts';
import { InputError } from '../../common/errors.ts';
import type { Job } from '../../common/interrupt.ts';
import type { Network } from '../network.ts';
import { RecordedDecoding } from '../recorded-decoding.ts';
import { DECODED_ROWS, decodingError } from './check-decoding.ts';
import { GRADIENT_TOLERANCE, gradientError } from './check-gradient.ts';
import { probeAdapter, probeLogits, relativeError } from './probe.ts';

/** The largest difference as a share of the largest value, or why there is none. */
export type Comparison = { error: number } | { skipped: string };

/** Logits to compare with, or why there are none. */
export type Expected = Float32Array | string;

/** Far above float32's rounding, and far below a wrong result. */
export const TOLERANCE = 2e-3;
/** In multiples of the kernels' own tolerance, which leaves room for a driver's fast maths. */
const KERNEL_TOLERANCE = 10;

const wrongly = (what: string, finding: string): InputError =>
  new InputError(
    `This GPU computes ${what} wrongly: ${finding}. Set the back end to cpu, or update the GPU’s driver.`,
  );

export const inPercent = (share: number): string => `${(100 * share).toPrecision(2)}%`;

/** Each against float64. */
export async function checkKernels(
  backend: Backend,
  vocabulary: number,
  names: readonly KernelName[] = KERNELS,
): Promise<void> {
  const checks = checksAt(vocabulary);
  for (const name of names) {
    if (!((await checkKernel(backend, checks[name])) <= KERNEL_TOLERANCE)) {
      throw wrongly(name, 'its results differ from the CPU’s');
    }
  }
}

export function adaptedLogits(network: Network): Promise<Float32Array> {
  const { layout, values } = probeAdapter(network);
  return probeLogits(network, layout, values);
}

export interface DeviceChecks {
  /** Logits with an adapter, against wasm's. */
  device: { error: number };
  /** Hidden states decoded from the cache, against the device's own of one pass. */
  decoding: { error: number };
  /** The same by a replay. Absent for a graph whose shapes change with every token. */
  recording?: { error: number } | { fault: string };
  /** The adapter's gradient, against finite differences on the device. A teacher has none. */
  gradient?: { error: number };
}

/** A fault here costs only speed: the network then decodes by ordinary passes. */
async function checkRecording(network: Network): Promise<DeviceChecks['recording']> {
  const recorded = RecordedDecoding.of(network, DECODED_ROWS);
  if (!recorded) return undefined;
  const { recording } = network;
  const error = await decodingError(network, recorded).finally(() => recorded.release());
  if (!(error <= TOLERANCE)) recording.fault ??= `It is wrong by ${inPercent(error)}.`;
  return recording.fault ? { fault: recording.fault } : { error };
}

export async function checkDevice(
  network: Network,
  onWasm: Float32Array,
  job: Job,
): Promise<DeviceChecks> {
  const within = (
    error: number,
    tolerance: number,
    what: string,
    other: string,
  ): { error: number } => {
    if (error <= tolerance) return { error };
    throw wrongly(what, `the result differs from ${other} by ${inPercent(error)}`);
  };
  await job.reach(0);
  const adapted = relativeError(await adaptedLogits(network), onWasm);
  const device = within(adapted, TOLERANCE, 'the model with an adapter', 'wasm’s');
  await job.reach(0.2);
  const decoding = within(await decodingError(network), TOLERANCE, 'decoding', 'that of one pass');
  const recording = await checkRecording(network);
  if (!network.strategy.trains) return { device, decoding, recording };
  await job.reach(0.4);
  const gradient = within(
    await gradientError(network, 2),
    GRADIENT_TOLERANCE,
    'the gradient',
    'finite differences',
  );
  return { device, decoding, recording, gradient };
}
