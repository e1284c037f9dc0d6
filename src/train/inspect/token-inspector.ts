// Keeps the adapters of recent steps, so that any token's distributions can be computed again.
import { releaseAll, scoped } from '../../common/scope.ts';
import type { Sequence } from '../../model/responses.ts';
import {
  type Example,
  referenceSequence,
  studentSequence,
  teacherSequence,
} from '../batch/examples.ts';
import type { Parameters } from '../parameters.ts';
import { logitsOn, Policy } from '../policy.ts';
import type { RunParts } from '../recipe.ts';
import type { TokenDistributions } from '../report/report.ts';
import type { SharedVector } from '../shared-vector.ts';

const BUDGET_BYTES = 64 * 2 ** 20;
const MOST_STEPS = 200;

interface KeptStep {
  student: SharedVector;
  teacher: SharedVector;
  examples: Example[];
}

export class TokenInspector {
  private readonly steps = new Map<number, KeptStep>();

  constructor(private readonly context: RunParts) {}

  /** `parameters` are those from before the step. */
  keep(step: number, parameters: Parameters, examples: Example[]): void {
    const { length } = parameters.student;
    const capacity = Math.min(MOST_STEPS, Math.ceil(BUDGET_BYTES / (2 * 4 * length)));
    this.forget((kept) => kept === step || kept <= step - capacity);
    this.steps.set(step, { ...parameters.snapshot(), examples });
  }

  async distributions(
    step: number,
    rollout: number,
    position: number,
  ): Promise<TokenDistributions | null> {
    const kept = this.steps.get(step);
    const example = kept?.examples[rollout];
    const token = example?.response[position];
    if (!kept || !example?.teacherPrompt || token === undefined) return null;
    const { context } = this;
    const { backend, vocabulary } = context.model.network;
    return scoped(async (own) => {
      const logits = async (
        policy: Policy,
        { prompt, response }: Sequence,
      ): Promise<Float32Array> => {
        const reading = own(
          await policy.read([{ prompt, response: response.slice(0, position + 1) }]),
        );
        const row = { start: position, end: position + 1 };
        return backend.download(own(await logitsOn(backend, vocabulary, reading, row)));
      };
      const student = own(Policy.of(context, kept.student.forReading));
      const teacher = own(context.recipe.teacher.policy(context, kept.teacher.forReading));
      return {
        student: await logits(student, studentSequence(example)),
        teacher: await logits(teacher, teacherSequence(example)),
        reference: await logits(context.reference, referenceSequence(context, example)),
        token,
        tokenTexts: context.model.tokenizer.tokenTexts(vocabulary),
      };
    });
  }

  release(): void {
    this.forget(() => true);
  }

  private forget(isDropped: (step: number) => boolean): void {
    for (const [step, { student, teacher }] of this.steps) {
      if (!isDropped(step)) continue;
      releaseAll([student, teacher]);
      this.steps.delete(step);
    }
  }
}
