// Each kernel of a back end against the float64 reference, on the same input.
import { type Own, scoped } from '../../common/scope.ts';
import { DIVERGENCES } from '../../objective/settings.ts';
import type { Backend, LossOutput } from '../backend.ts';
import { cpuBackend } from '../cpu.ts';
import { inputFor, logitsFor, QWEN3_VOCABULARY, SR_OPSD, type Workload } from './workload.ts';

const [ABSOLUTE, RELATIVE] = [1e-5, 5e-4];
const FULL_SIZE: Workload = { rows: 2, vocabulary: QWEN3_VOCABULARY, kind: 'peaked' };
const ODD_SIZE: Workload = { rows: 5, vocabulary: 1001, kind: 'peaked' };

type Results = ArrayLike<number>[];
export const KERNELS = ['the loss', 'GRPO’s loss', 'the sampler', 'the optimiser'] as const;
export type KernelName = (typeof KERNELS)[number];
export type KernelCheck = (backend: Backend, own: Own) => Promise<Results>;

async function resultsOf(backend: Backend, output: LossOutput, own: Own): Promise<Results> {
  return [output.loss, output.entropy, await backend.download(own(output.gradient))];
}

function distillation(workload: Workload, settings: Partial<typeof SR_OPSD>): KernelCheck {
  return async (backend, own) => {
    const output = await backend.distill(inputFor(backend, workload, own), {
      ...SR_OPSD,
      ...settings,
    });
    return resultsOf(backend, output, own);
  };
}

const grpo =
  (workload: Workload): KernelCheck =>
  async (backend, own) => {
    const input = { ...inputFor(backend, workload, own), advantages: Float32Array.of(0.5, -1) };
    const settings = { temperature: 1, clipLow: 0.2, clipHigh: 0.28, dualClip: 3 };
    return resultsOf(backend, await backend.grpo(input, settings), own);
  };

const sampling =
  (workload: Workload): KernelCheck =>
  async (backend, own) => {
    const { student: logits, vocabulary } = inputFor(backend, workload, own);
    const seeds = Uint32Array.from({ length: 16 }, (_, seed) => seed);
    const draws = { vocabulary, logits, seeds, rows: seeds.map((seed) => seed % workload.rows) };
    const tokens = await backend.sample(draws, { temperature: 0.8, topK: 50, topP: 0.95 });
    // In two parts, since a neighbouring id would be within the tolerance of a whole one.
    return [tokens.map((id) => id >> 9), tokens.map((id) => id & 511)];
  };

const optimiser: KernelCheck = async (backend, own) => {
  const [parameters, gradient, teacher] = logitsFor(ODD_SIZE).map((values) =>
    own(backend.upload(values)),
  );
  const [firstMoment, secondMoment] = [0, 1].map(() => own(backend.zeros(parameters.length)));
  const adam = { beta1: 0.9, beta2: 0.999, epsilon: 1e-8, weightDecay: 0.01, gradientScale: 1 };
  backend.adamW({ parameters, firstMoment, secondMoment }, gradient, {
    ...adam,
    learningRate: 0.1,
    update: 1,
  });
  backend.average(teacher, parameters, 0.05);
  return [
    [await backend.norm(gradient)],
    await backend.download(parameters),
    await backend.download(teacher),
  ];
};

export const KERNEL_CHECKS: Record<string, KernelCheck> = {
  ...Object.fromEntries(
    DIVERGENCES.map((divergence) => [divergence, distillation(FULL_SIZE, { divergence })]),
  ),
  'ties in the top K': distillation({ ...FULL_SIZE, kind: 'all-equal' }, {}),
  'no tail': distillation(ODD_SIZE, { topK: 7, tail: false }),
  'whole vocabulary': distillation(ODD_SIZE, { topK: null, temperature: 0.7 }),
  GRPO: grpo(FULL_SIZE),
  sampling: sampling(FULL_SIZE),
  'norm, AdamW and average': optimiser,
};

/** One check of each kernel, at a model's own vocabulary. The names complete "it computes … wrongly". */
export function checksAt(vocabulary: number): Record<KernelName, KernelCheck> {
  const workload = { ...FULL_SIZE, vocabulary };
  return {
    'the loss': distillation(workload, {}),
    'GRPO’s loss': grpo(workload),
    'the sampler': sampling(workload),
    'the optimiser': optimiser,
  };
}

/** The largest difference as a share of the tolerance, 1e-5 + 5e-4 relative. NaN if any is. */
export function shareOfTolerance(actual: Results, expected: Results): number {
  let worst = 0;
  expected.forEach((values, part) => {
    for (let i = 0; i < values.length; i++) {
      const allowed = ABSOLUTE + RELATIVE * Math.abs(values[i]);
      worst = Math.max(worst, Math.abs(actual[part][i] - values[i]) / allowed);
    }
  });
  return worst;
}

/** It passes at 1 or less. */
export function checkKernel(backend: Backend, check: KernelCheck): Promise<number> {
  return scoped(async (own) =>
    shareOfTolerance(await check(backend, own), await check(cpuBackend, own)),
  );
}
