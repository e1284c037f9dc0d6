// What the positions of a run have in common. Without a top K a position takes a dozen vectors as
// long as the vocabulary, and allocating them would cost more than filling them.
import { expNegativeSteps, STEPS_PER_NAT } from './exp-negative.ts';

export type Vector = Float64Array | readonly number[];

function byMath(logs: Vector, origin: number, into: Float64Array): Float64Array {
  for (let i = 0; i < into.length; i++) into[i] = Math.exp(logs[i] - origin);
  return into;
}

function byTables(logs: Vector, origin: number, into: Float64Array): Float64Array {
  const scale = STEPS_PER_NAT;
  for (let i = 0; i < into.length; i++) {
    const steps = (origin - logs[i]) * scale;
    const small = expNegativeSteps(Math.abs(steps));
    into[i] = steps < 0 ? 1 / small : small;
  }
  return into;
}

export class Workspace {
  private readonly vectors: Float64Array[] = [];
  private used = 0;
  private ids: readonly number[] = [];
  private exponentiate = byMath;

  /**
   * Takes back every vector. Tables make `exp` several times faster and change its last bits, so
   * only runs without a top K use them, and the others keep their numbers.
   */
  begin({ usesTables }: { usesTables: boolean }): void {
    this.used = 0;
    this.exponentiate = usesTables ? byTables : byMath;
  }

  /** Its values are left from earlier use. */
  vector(length: number): Float64Array {
    const vector = this.spare(length);
    this.used++;
    return vector;
  }

  /** exp(log - origin) of each. Without `into`, the result lasts until the next call of any method. */
  exp(logs: Vector, origin = 0, into = this.spare(logs.length)): Float64Array {
    return this.exponentiate(logs, origin, into);
  }

  everyToken(vocabulary: number): readonly number[] {
    if (this.ids.length !== vocabulary)
      this.ids = Array.from({ length: vocabulary }, (_, id) => id);
    return this.ids;
  }

  private spare(length: number): Float64Array {
    const { vectors, used } = this;
    if (used === vectors.length || vectors[used].length < length) {
      vectors[used] = new Float64Array(length);
    }
    return vectors[used].length === length ? vectors[used] : vectors[used].subarray(0, length);
  }
}
