// Any prompt, answered by the initial model and by the trained one.
import { InputError } from '../../common/errors.ts';
import { Job } from '../../common/interrupt.ts';
import { promptFor, sampleResponses, type StepContext } from '../batch/rollouts.ts';
import { evaluationSampler } from '../evaluate.ts';
import type { Policy } from '../policy.ts';

export interface PromptRequest {
  prompt: string;
  /** Responses from each model. */
  samples: number;
  seed: number;
}

export interface SideBySide {
  base: string[];
  trained: string[];
}

/** Both use the evaluation sampler and the same draws, so they differ only where the models do. */
export async function sampleSideBySide(
  context: StepContext,
  { reference, student }: Record<'reference' | 'student', Policy>,
  { prompt, samples, seed }: PromptRequest,
  signal?: AbortSignal,
): Promise<SideBySide> {
  if (!prompt.trim()) throw new InputError('The prompt is empty.');
  const question = { prompt };
  const texts = async (policy: Policy): Promise<string[]> => {
    const request = {
      policy,
      sampling: evaluationSampler(context.config),
      count: samples,
      seed,
      job: new Job(signal),
    };
    const [responses] = await sampleResponses(context, [question], request, [
      promptFor(context, question),
    ]);
    return responses.map((response) => context.model.tokenizer.responseText(response));
  };
  return { base: await texts(reference), trained: await texts(student) };
}
