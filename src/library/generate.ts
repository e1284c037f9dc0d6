import { z } from 'zod';
import { InputError } from '../common/errors.ts';
import { Job } from '../common/interrupt.ts';
import { deriveSeed } from '../common/random.ts';
import { scoped } from '../common/scope.ts';
import { generate } from '../model/generate.ts';
import type { LanguageModel } from '../model/load/load.ts';
import { settingSchemas } from '../settings/config.ts';
import { SETTINGS } from '../settings/table.ts';
import { checkTokens, policyOf } from './inputs.ts';
import type { GenerateOptions, Generation } from './types.ts';

const samplingSchema = z.strictObject({
  maxTokens: settingSchemas.maxResponseTokens.default(SETTINGS.maxResponseTokens.initial),
  temperature: settingSchemas.evalTemperature.default(1),
  topP: settingSchemas.topP.default(1),
  topK: settingSchemas.samplingTopK.default(null),
  seed: settingSchemas.seed.default(0),
});

function checkPrompt(model: LanguageModel, prompt?: readonly number[]): void {
  if (!prompt) throw new InputError('A prompt is a message, or { tokens: [ids] }.');
  if (prompt.length === 0 || prompt.length >= model.contextLength) {
    throw new InputError(
      `A prompt needs from 1 to ${model.contextLength - 1} tokens; got ${prompt.length}.`,
    );
  }
  checkTokens(model, prompt);
}

export function generateFor(
  model: LanguageModel,
  prompts: readonly (readonly number[])[],
  { adapter, signal, ...given }: GenerateOptions = {},
): Promise<Generation[]> {
  const { data, error } = samplingSchema.safeParse(given);
  if (!data) {
    const [{ path, message }] = error.issues;
    throw new InputError(`${[...path, message].join(' ')}.`);
  }
  for (const prompt of prompts) checkPrompt(model, prompt);
  const { maxTokens, seed, ...sampling } = data;
  const { network, tokenizer, contextLength } = model;
  const requests = prompts.map((prompt, index) => ({ prompt, seed: deriveSeed(seed, index) }));
  return scoped(async (own) => {
    const responses = await generate(network, requests, {
      adapter: policyOf(model, adapter, own).adapter,
      sampling,
      maxTokens,
      contextLength,
      endTokens: tokenizer.endTokens,
      job: new Job(signal),
    });
    return responses.map((response, index) => ({
      prompt: [...prompts[index]],
      response,
      text: tokenizer.responseText(response),
    }));
  });
}
