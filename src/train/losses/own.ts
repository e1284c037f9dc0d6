// A loss or token weights that a user wrote. Like a checker, they never come from a link or a run file.
import type { RowDivergence } from '../../backend/cpu.ts';
import { InputError, messageOf } from '../../common/errors.ts';
import { sum } from '../../common/lists.ts';
import type { RunConfig } from '../../settings/config.ts';
import { lossShares } from '../../settings/methods.ts';
import { brief } from '../../tasks/verdict.ts';
import type { Example } from '../batch/examples.ts';
import type { StepContext } from '../batch/rollouts.ts';
import { wrongGradient } from './check-gradient.ts';
import type { LossModule } from './loss-module.ts';

export interface OwnLoss {
  divergence?: RowDivergence;
  tokenWeights?: (context: StepContext, example: Example) => Float32Array;
}

/** Throws unless `value` is `length` finite numbers. */
function numbers(value: unknown, length: number, what: string): number[] {
  if (!Array.isArray(value) && !ArrayBuffer.isView(value))
    throw new Error(`${what} must be an array, and cannot be awaited`);
  const list = Array.from(value as ArrayLike<number>);
  if (list.length !== length)
    throw new Error(`${what} must be ${length} numbers; got ${list.length}`);
  const odd = list.findIndex((each) => !Number.isFinite(each));
  if (odd >= 0) throw new Error(`entry ${odd} of ${what} is ${String(list[odd])}`);
  return list;
}

function explaining<T>(place: () => string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new InputError(`${place()}: ${messageOf(error).replace(/\.$/, '')}.`, { cause: error });
  }
}

function divergenceOf(lossOf: NonNullable<LossModule['loss']>, name: string): RowDivergence {
  return ({ student, teacher, reference, target, candidates }, { token, rho }) =>
    explaining(
      () => `${name} failed at a token`,
      () => {
        // Copies, since the objective goes on using its own.
        const [q, t, r, p] = [student, teacher, reference, target].map((each) => each.slice());
        const given = { student: q, teacher: t, reference: r, target: p };
        const { loss, gradient } =
          lossOf({ ...given, candidates: [...candidates], token, rho }) ?? {};
        if (typeof loss !== 'number' || Number.isNaN(loss))
          throw new Error(
            `loss() must return { loss, gradient } at once, and its loss is ${String(loss)}`,
          );
        // Through the softmax. A gradient that is by the logits already sums to 0, and stays as it is.
        const slopes = numbers(gradient, student.length, 'the gradient');
        const total = sum(slopes);
        return {
          loss,
          gradient: student.map((log, i) => slopes[i] - Math.exp(log) * total),
          tilted: target,
        };
      },
    );
}

function tokenWeightsOf(
  weightsOf: NonNullable<LossModule['weights']>,
  name: string,
): OwnLoss['tokenWeights'] {
  return ({ model }, { question, verdict, response, text, inLoss }) =>
    explaining(
      () => `${name} failed on the response ${JSON.stringify(brief(text))}`,
      () => {
        const {
          loss = [],
          entropy = [],
          studentLogProbs = [],
          teacherLogProbs,
        } = inLoss.find(Boolean) ?? {};
        const weights = weightsOf({
          question: structuredClone(question),
          correct: verdict.correct,
          reward: verdict.reward,
          tokens: model.tokenizer.pieces(response),
          loss: [...loss],
          entropy: [...entropy],
          studentLogProbs: [...studentLogProbs],
          teacherLogProbs: teacherLogProbs && [...teacherLogProbs],
        });
        return Float32Array.from(numbers(weights, response.length, 'the weights'));
      },
    );
}

/** `module` is a `LossModule`, its `loss` alone, or an ES module. Throws an InputError for a wrong gradient. */
export function ownLoss(module: unknown, name = 'The loss'): OwnLoss {
  const exported = (typeof module === 'function' ? { loss: module } : Object(module)) as Record<
    string,
    unknown
  >;
  const { loss, weights, default: fallback } = exported;
  if (loss === undefined && weights === undefined && fallback) return ownLoss(fallback, name);
  const given = [loss, weights].filter((each) => each !== undefined);
  if (given.length === 0 || given.some((each) => typeof each !== 'function')) {
    throw new InputError(
      `${name} must export a function named loss, one named weights, or both. Write: export const weights = ({ tokens }) => tokens.map(() => 1)`,
    );
  }
  const own = exported as LossModule;
  const divergence = own.loss && divergenceOf(own.loss, name);
  const fault = divergence && wrongGradient(divergence);
  if (fault) throw new InputError(`${name} has a wrong gradient. ${fault}`);
  return { divergence, tokenWeights: own.weights && tokenWeightsOf(own.weights, name) };
}

export function refuseUnusedLoss(config: RunConfig, own?: OwnLoss): void {
  if (!own?.divergence || lossShares(config).distillation) return;
  throw new InputError(
    'Your loss replaces the divergence from the teacher, and this run has none. Choose a method with a teacher, or export only weights.',
  );
}
