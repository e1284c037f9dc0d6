// Who reads the responses with feedback.
import type { Floats } from '../backend/backend.ts';
import type { AdapterLayout } from '../model/adapter.ts';
import type { LanguageModel } from '../model/load/load.ts';
import { Policy } from './policy.ts';

export interface Teacher {
  /** `average` is the moving average of the student's adapter. The caller releases the result. */
  policy(student: { model: LanguageModel; layout: AdapterLayout }, average: Floats): Policy;
  /** How far that average moves toward the student after a batch. */
  rate: number;
}

/** The paper's. */
export function averagedTeacher(rate: number): Teacher {
  return { policy: (student, average) => Policy.of(student, average), rate };
}

/** Another model, with the student's tokenizer. */
export function frozenTeacher(model: LanguageModel): Teacher {
  return { policy: () => Policy.initial(model), rate: 0 };
}
