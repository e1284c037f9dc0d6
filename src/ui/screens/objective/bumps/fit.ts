// Fits a student that can only be one bump to a target that has two.
import { project, type Projection } from '../../../../objective/divergences.ts';
import { logSumExp, normalised } from '../../../../objective/log-space.ts';
import { adamWUpdate } from '../../../../objective/optimiser.ts';
import type { ObjectiveSettings } from '../../../../objective/settings.ts';

/** The tokens lie on a line, one unit apart. */
export const PLACES = Array.from({ length: 51 }, (_, token) => token - 25);

const TARGET_WIDTH = 2.5;
const LEFT_SHARE = 0.6;
/** The centre is learnt in this unit, so that one learning rate suits it and the log of the width. */
const CENTRE_UNIT = 10;
const STEPS = 100;
const ADAM = { beta1: 0.8, beta2: 0.9, epsilon: 1e-12, weightDecay: 0, gradientScale: 1 };

type Settings = Pick<ObjectiveSettings, 'divergence' | 'rho'>;

interface Fit {
  /** Log-probabilities. */
  student: number[];
  loss: number;
}

function bump(centre: number, width: number): number[] {
  return [...normalised(PLACES.map((place) => -(((place - centre) / width) ** 2) / 2))];
}

function descendFrom(start: [number, number], score: (student: number[]) => Projection): Fit {
  const parameters = Float32Array.of(start[0] / CENTRE_UNIT, Math.log(start[1]));
  const moments = [new Float32Array(2), new Float32Array(2)] as const;
  for (let update = 1; ; update++) {
    const [centre, width] = [parameters[0] * CENTRE_UNIT, Math.exp(parameters[1])];
    const student = bump(centre, width);
    const { loss, gradient } = score(student);
    if (update > STEPS) return { student, loss };
    // The chain rule, from the logits to the two parameters.
    const slopes = new Float32Array(2);
    PLACES.forEach((place, token) => {
      const distance = (place - centre) / width;
      slopes[0] += (gradient[token] * distance * CENTRE_UNIT) / width;
      slopes[1] += gradient[token] * distance ** 2;
    });
    const learningRate = 0.1 * (1 - update / STEPS) ** 2;
    adamWUpdate(parameters, ...moments, slopes, { ...ADAM, learningRate, update });
  }
}

/** The loss has several minima, so this takes the better of a narrow start and a wide one. */
export function fitOneBump(gap: number, { divergence, rho }: Settings): Fit & { target: number[] } {
  const [left, right] = [bump(-gap / 2, TARGET_WIDTH), bump(gap / 2, TARGET_WIDTH)];
  const target = left.map((log, token) =>
    logSumExp([log + Math.log(LEFT_SHARE), right[token] + Math.log(1 - LEFT_SHARE)]),
  );
  const score = (student: number[]): Projection => project(student, target, divergence, rho);
  const narrow = descendFrom([-gap / 2, TARGET_WIDTH], score);
  const wide = descendFrom([0, TARGET_WIDTH + gap / 2], score);
  return { target, ...(wide.loss < narrow.loss ? wide : narrow) };
}

/** The probability of the tokens right of the middle, where the smaller bump is. */
export function rightShare(logs: number[]): number {
  return Math.exp(logSumExp(logs.filter((_, token) => PLACES[token] > 0)));
}
