// Opens an export for training, compares what comes out with the untouched export, and tests the GPU.
import type { Backend } from '../../backend/backend.ts';
import { InputError, messageOf } from '../../common/errors.ts';
import { interruptionPoint, Job } from '../../common/interrupt.ts';
import { sum } from '../../common/lists.ts';
import { type Graph, intAttribute } from '../../onnx/format/graph.ts';
import { inFloat32, isHalf } from '../../onnx/passes/float32.ts';
import { refuseUnsupported } from '../../onnx/passes/normalise.ts';
import { planTraining } from '../../onnx/plan.ts';
import { DEFAULT_LIMITS, type PlanLimits } from '../../onnx/strategy.ts';
import { AdapterLayout } from '../adapter.ts';
import { DecoderInputs } from '../decoder-inputs.ts';
import { readExport } from '../load/export.ts';
import { judging, type ModelFiles } from '../load/files.ts';
import { checkFits, memoryOfGraph, spareRoom } from '../load/memory.ts';
import type { ModelMetadata } from '../load/metadata.ts';
import { Network } from '../network.ts';
import { isTeacher, machineFor, type Pairing } from '../runtime/machine.ts';
import type { Quantisation } from '../runtime/placement.ts';
import { onCpu, type Runtime, type RuntimeOptions, startRuntime } from '../runtime/runtime.ts';
import {
  adaptedLogits,
  checkDevice,
  checkKernels,
  type Comparison,
  type DeviceChecks,
  type Expected,
  inPercent,
  TOLERANCE,
} from './check-device.ts';
import { piecewiseLoader } from './piecewise-loader.ts';
import { probeLogits, relativeError, untouchedLogits } from './probe.ts';

/** Those of the device are absent when the model runs on a CPU. */
export interface LoadChecks extends Partial<DeviceChecks> {
  /** Our cut graph against the untouched export. */
  cut: Comparison;
}

export interface LoadStage {
  stage: 'reading' | 'checking' | 'preparing' | 'testing';
  /** The share of the stage that is done. */
  done: number;
}

export interface OpenOptions extends Omit<RuntimeOptions, 'modelBytes'> {
  /** For a model that is built from safetensors. */
  quantise?: Quantisation | 'auto';
  /** As a teacher, it is loaded without a backward pass. */
  pair?: Pairing;
  signal?: AbortSignal;
  onNote?: (note: string) => void;
  onProgress?: (progress: LoadStage) => void;
  /** Called as soon as both are known, which is well before the model is ready. */
  onPlanned?: (objectiveBackend: Backend, vocabulary: number) => void;
  /** Runs the untouched export whatever its size. */
  thorough?: boolean;
  limits?: Partial<PlanLimits>;
}

export interface CheckedNetwork {
  runtime: Runtime;
  network: Network;
  /** A hash of the graph's file and its weights. */
  fingerprint: string;
  /** Set when the graph was built from safetensors. */
  quantisation?: Quantisation;
  checks: LoadChecks;
  /** Rejects if a kernel is wrong. In a tab whose model is on wasm, the load does not wait for it; a step does. */
  kernelsChecked: Promise<void>;
  /** An estimate of what training takes on the model's device. */
  memoryBytes: number;
}

/**
 * With float16 widened. A wasm heap never shrinks, so a larger untouched export would cost its memory
 * for the whole run.
 */
const LARGEST_COMPARED_BYTES = 768 * 2 ** 20;
/** For an export that itself rounds to float16 or 8 bits, where we keep float32. */
const ROUNDED_TOLERANCE = 0.1;

const bytesOfConstants = ({ constants }: Graph): number =>
  sum([...constants.values()].map(({ bytes }) => bytes.length));

function roundsActivations({ nodes, constants }: Graph): boolean {
  return (
    [...constants.values()].some(({ type }) => isHalf(type)) ||
    nodes.some((node) => intAttribute(node, 'accuracy_level', 0) > 1)
  );
}

function baseLogits(network: Network): Promise<Float32Array> {
  const layout = new AdapterLayout(network.sites, 1, 1);
  return probeLogits(network, layout, new Float32Array(layout.length));
}

/** Planned anew, so that what is rewritten for a GPU is checked too. */
async function logitsOnWasm(
  cpu: Runtime,
  graph: Graph,
  inputs: DecoderInputs,
  limits: Partial<PlanLimits> | undefined,
  beforeEachPiece: () => Promise<void>,
): Promise<Float32Array> {
  const plan = { ...planTraining(graph, 'wasm', { ...limits, spareBytes: 0 }), backward: [] };
  const pieceBytes = limits?.chunkBytes ?? DEFAULT_LIMITS.chunkBytes;
  const loader = piecewiseLoader(cpu, pieceBytes, beforeEachPiece);
  return adaptedLogits(await Network.open(cpu, plan, inputs, undefined, loader));
}

async function checkCut(
  network: Network,
  name: string,
  expected: Expected,
  tolerance: number,
): Promise<Comparison> {
  const logits = await baseLogits(network);
  if (!logits.every(Number.isFinite)) {
    throw new InputError(`${name} gives logits that are not finite. Download or export it again.`);
  }
  if (typeof expected === 'string') return { skipped: expected };
  const error = relativeError(logits, expected);
  if (error <= tolerance) return { error };
  throw new InputError(
    `Cannot train this model: once cut for training, its logits differ from the export’s by ${inPercent(error)}. Try another export of it.`,
  );
}

/** A sentence for each check that could not be made, and for what a check has turned off. */
export function skippedChecks({ cut, recording }: LoadChecks): string[] {
  return [
    ...('skipped' in cut
      ? [`The logits were not compared with the untouched export’s. ${cut.skipped}`]
      : []),
    ...(recording && 'fault' in recording
      ? [`Sampling is slower than usual, as its work cannot be replayed here. ${recording.fault}`]
      : []),
  ];
}

export async function openCheckedNetwork(
  files: ModelFiles,
  metadata: ModelMetadata,
  options: OpenOptions,
): Promise<CheckedNetwork> {
  const { placement, nodeGpu, native, isTiny, quantise = 'auto', thorough, limits } = options;
  const { signal, onProgress, onNote, onPlanned } = options;
  const reach = async (stage: LoadStage['stage'], done: number): Promise<void> => {
    onProgress?.({ stage, done });
    await interruptionPoint(signal);
  };
  await reach('reading', 0);
  const limit = { ...(await machineFor(options)), pair: options.pair };
  const trains = !isTeacher(limit);
  const afterEach = (share: number): Promise<void> => reach('reading', share);
  const exported = await readExport(files, { quantise, limit, signal, onNote, afterEach });
  const { graph, fingerprint, quantisation } = exported;
  await judging(files, () => refuseUnsupported(graph));
  const modelBytes = bytesOfConstants(graph);
  const runtime = await startRuntime({ placement, nodeGpu, native, isTiny, modelBytes });
  const memoryBytes = memoryOfGraph(graph, limit);
  await judging(files, () => checkFits(files.name, memoryBytes, limit));
  // Once, for the device's plan and for that of its reference.
  const widened = inFloat32(graph);
  const plan = await judging(files, () =>
    planTraining(widened, runtime.devices.model, {
      trains,
      spareBytes: spareRoom(limit),
      ...(runtime.gpu && { largestBufferBytes: runtime.gpu.largestBufferBytes }),
      ...limits,
    }),
  );
  // It runs beside the load. In a tab whose model is on wasm, compiling the loss can take seconds.
  const { objectiveBackend } = runtime;
  const hasOnlyLoss = !runtime.gpu && !nodeGpu;
  const kernelsChecked =
    trains && objectiveBackend.name === 'webgpu'
      ? checkKernels(objectiveBackend, plan.vocabulary, hasOnlyLoss ? ['the loss'] : undefined)
      : Promise.resolve();
  kernelsChecked.catch(() => undefined);
  onPlanned?.(objectiveBackend, plan.vocabulary);
  const inputs = await judging(files, () => new DecoderInputs(graph, metadata));

  await reach('checking', 0);
  const cpu = await onCpu(runtime, graph);
  let untouched: Expected =
    'The export is too large to run beside ours. The command check-model compares them.';
  const isSmallEnough = bytesOfConstants(widened) <= LARGEST_COMPARED_BYTES;
  // On a CPU, a teacher's own weights then take the room that this leaves.
  const hasRoom = plan.strategy.name === 'fast' || (!trains && !runtime.gpu);
  if (thorough || hasRoom || isSmallEnough) {
    const shape = { inputs, vocabulary: plan.vocabulary };
    untouched = await untouchedLogits(cpu, exported, shape).catch(messageOf);
  }
  const onWasm =
    runtime.gpu && (await logitsOnWasm(cpu, widened, inputs, limits, () => reach('checking', 0.5)));

  const preparing = new Job(signal, (done) => onProgress?.({ stage: 'preparing', done }));
  const network = await judging(files, () => Network.open(runtime, plan, inputs, preparing));
  // The runtime has its own copy of every weight.
  exported.release();
  try {
    if (!hasOnlyLoss) await kernelsChecked;
    const testing = new Job(signal, (done) => onProgress?.({ stage: 'testing', done }));
    // A wrong GPU should not be blamed on the export, nor a damaged export on the GPU.
    const ofDevice =
      onWasm?.every(Number.isFinite) && (await checkDevice(network, onWasm, testing));
    const tolerance = roundsActivations(graph) ? ROUNDED_TOLERANCE : TOLERANCE;
    const cut = await judging(files, () => checkCut(network, files.name, untouched, tolerance));
    const checks = { ...ofDevice, cut };
    await files.onJudged?.(null);
    return { runtime, network, fingerprint, quantisation, checks, kernelsChecked, memoryBytes };
  } catch (error) {
    await network.release();
    throw error;
  }
}
