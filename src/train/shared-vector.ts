// A vector that copies of the parameters share until one of them writes to it. So the copy that a step
// works on takes no memory while the step samples and goes backward, when there is least to spare.
import type { Backend, Floats } from '../backend/backend.ts';

export class SharedVector {
  private constructor(
    private readonly backend: Backend,
    private held: { values: Floats; holders: number },
  ) {}

  static of(backend: Backend, values: Floats): SharedVector {
    return new SharedVector(backend, { values, holders: 1 });
  }

  get forReading(): Floats {
    return this.held.values;
  }

  forWriting(): Floats {
    const { values, holders } = this.held;
    if (holders === 1) return values;
    const copy = this.backend.gather(values, [{ offset: 0, length: values.length }]);
    this.release();
    this.held = { values: copy, holders: 1 };
    return copy;
  }

  share(): SharedVector {
    this.held.holders++;
    return new SharedVector(this.backend, this.held);
  }

  release(): void {
    if (--this.held.holders === 0) this.held.values.release();
  }
}
