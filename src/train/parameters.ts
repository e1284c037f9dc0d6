// Everything that training changes: the student's adapter, its optimiser, and the teacher.
import type { Backend, Floats } from '../backend/backend.ts';
import { releaseAll } from '../common/scope.ts';
import type { BoundAdapter } from '../model/adapter.ts';
import type { RunConfig } from '../settings/config.ts';
import type { Checkpoint } from './checkpoint.ts';

export interface Adapters {
  student: BoundAdapter;
  teacher: BoundAdapter;
  /** All zeros: the initial model. */
  reference: BoundAdapter;
}

const ADAM = { beta1: 0.9, beta2: 0.999, epsilon: 1e-8 };

/** Rises evenly through the warm-up, then stays or falls to 0 at the last step. */
export function learningRateAt(
  step: number,
  { learningRate, warmupSteps, schedule, steps }: RunConfig,
): number {
  if (step < warmupSteps) return (learningRate * (step + 1)) / warmupSteps;
  if (schedule === 'constant') return learningRate;
  return (learningRate * Math.max(0, steps - step)) / Math.max(1, steps - warmupSteps);
}

export class Parameters {
  private constructor(
    private readonly backend: Backend,
    readonly student: Floats,
    readonly teacher: Floats,
    private readonly moments: [first: Floats, second: Floats],
    private updates: number,
    /** The share of alpha that adaptive alpha gives the teacher. */
    public trust = 1,
  ) {}

  static initial(backend: Backend, adapter: Float32Array): Parameters {
    const [student, teacher] = [backend.upload(adapter.slice()), backend.upload(adapter.slice())];
    return new Parameters(
      backend,
      student,
      teacher,
      [backend.zeros(adapter.length), backend.zeros(adapter.length)],
      0,
    );
  }

  static restore(backend: Backend, { vectors, updates, trust }: Checkpoint): Parameters {
    const [student, teacher, first, second] = vectors.map((values) => backend.upload(values));
    return new Parameters(backend, student, teacher, [first, second], updates, trust);
  }

  async download(): Promise<Pick<Checkpoint, 'vectors' | 'updates' | 'trust'>> {
    const vectors = await Promise.all(this.vectors.map((vector) => this.backend.download(vector)));
    return { vectors, updates: this.updates, trust: this.trust };
  }

  copy(): Parameters {
    const [student, teacher, first, second] = this.vectors.map((vector) =>
      this.backend.gather(vector, [{ offset: 0, length: vector.length }]),
    );
    return new Parameters(
      this.backend,
      student,
      teacher,
      [first, second],
      this.updates,
      this.trust,
    );
  }

  /** One AdamW update, unless the gradient is not finite. Returns its norm before clipping. */
  async update(
    gradient: Floats,
    learningRate: number,
    { gradientClip, weightDecay }: RunConfig,
  ): Promise<number> {
    const norm = await this.backend.norm(gradient);
    if (!Number.isFinite(norm)) return norm;
    const gradientScale = gradientClip !== null && norm > gradientClip ? gradientClip / norm : 1;
    const [firstMoment, secondMoment] = this.moments;
    this.backend.adamW({ parameters: this.student, firstMoment, secondMoment }, gradient, {
      ...ADAM,
      learningRate,
      weightDecay,
      gradientScale,
      update: ++this.updates,
    });
    return norm;
  }

  moveTeacher(rate: number): void {
    this.backend.average(this.teacher, this.student, rate);
  }

  release(): void {
    releaseAll(this.vectors);
  }

  private get vectors(): Floats[] {
    return [this.student, this.teacher, ...this.moments];
  }
}
