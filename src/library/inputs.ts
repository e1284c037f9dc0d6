// What a program hands to a model, checked.
import { InputError } from '../common/errors.ts';
import type { Own } from '../common/scope.ts';
import { AdapterLayout } from '../model/adapter.ts';
import type { LanguageModel } from '../model/load/load.ts';
import { Policy } from '../train/policy.ts';
import type { Adapter } from './types.ts';

export function checkTokens({ network }: LanguageModel, tokens: readonly number[]): void {
  const odd = tokens.findIndex((id) => !Number.isInteger(id) || id < 0 || id >= network.vocabulary);
  if (odd >= 0) throw new InputError(`The model has no token ${tokens[odd]}.`);
}

export function policyOf(model: LanguageModel, adapter: Adapter | undefined, own: Own): Policy {
  if (!adapter) return own(Policy.initial(model));
  const { sites, backend } = model.network;
  const layout = new AdapterLayout(sites, adapter.rank, adapter.loraAlpha);
  if (adapter.values.length !== layout.length) {
    throw new InputError(
      `An adapter of rank ${adapter.rank} has ${layout.length} values for this model; got ${adapter.values.length}.`,
    );
  }
  return own(Policy.of({ model, layout }, own(backend.upload(adapter.values))));
}
