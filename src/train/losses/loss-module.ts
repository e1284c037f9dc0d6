// What a user's loss is given, and returns. The library exports it, so it imports nothing of the engine.
import type { Question } from '../../tasks/task.ts';

/** One token of a response. Each distribution is log-probabilities of `candidates`, and then of any tail. */
export interface LossPosition {
  student: Float64Array;
  teacher: Float64Array;
  reference: Float64Array;
  target: Float64Array;
  /** Token ids. */
  candidates: readonly number[];
  /** The id that was sampled. */
  token: number;
  rho: number;
}

/** Each array has an entry for every token. */
export interface WeightedResponse {
  question: Question;
  correct: boolean;
  reward: number;
  tokens: string[];
  loss: number[];
  entropy: number[];
  studentLogProbs: number[];
  /** Absent where there is no teacher. */
  teacherLogProbs?: number[];
}

export interface LossModule {
  /** In place of the divergence. The gradient is by each entry of `student`. */
  loss?: (position: LossPosition) => { loss: number; gradient: ArrayLike<number> };
  /** Multiplies each token's loss. No gradient flows through it. */
  weights?: (response: WeightedResponse) => ArrayLike<number>;
}
