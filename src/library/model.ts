import { InputError } from '../common/errors.ts';
import { deriveSeed, Random } from '../common/random.ts';
import { type Own, scoped } from '../common/scope.ts';
import { DEFAULT_HUB, parseAddress } from '../hub/address.ts';
import { AdapterLayout } from '../model/adapter.ts';
import { type LanguageModel, loadModel as loadFiles } from '../model/load/load.ts';
import type { Network, TrunkPass } from '../model/network.ts';
import { backpropagate, logitsOf, rowRanges } from '../model/responses.ts';
import { resolveConfig, type RunConfig } from '../settings/config.ts';
import { engines } from './engines.ts';
import { generateFor } from './generate.ts';
import { checkTokens, policyOf } from './inputs.ts';
import type { Adapter, GenerateOptions, Model, Prompt, Sequence } from './types.ts';

async function open(config: RunConfig): Promise<LanguageModel> {
  if (import.meta.env.SSR) {
    const { withModelFiles } = await import('../node/open-model.ts');
    return withModelFiles(config, (files, options) =>
      loadFiles(files, { ...options, onProgress: undefined }),
    );
  }
  const { model: source, backend: placement, quantise } = config;
  const address = parseAddress(source);
  if (address.kind === 'bundled' || address.kind === 'folder') {
    throw new InputError(`In a browser, a model is a hub id or a whole URL; got ${source}.`);
  }
  const { loadSource } = await import('../worker/open-source.ts');
  const { signal } = new AbortController();
  const options = {
    placement,
    quantise,
    signal,
    onProgress: () => undefined,
    onNote: console.info,
  };
  return loadSource({ remote: address, hub: DEFAULT_HUB }, options);
}

function checkSequence(model: LanguageModel, { prompt, response }: Sequence): void {
  const tokens = [...prompt, ...response];
  if (prompt.length === 0 || response.length === 0 || tokens.length > model.contextLength) {
    throw new InputError(
      `A prompt and a response need a token each, and at most ${model.contextLength} together; got ${prompt.length} and ${response.length}.`,
    );
  }
  checkTokens(model, tokens);
}

async function forward(
  model: LanguageModel,
  { sequence, adapter, own }: { sequence: Sequence; adapter?: Adapter; own: Own },
  keep?: 'activations',
): Promise<TrunkPass> {
  checkSequence(model, sequence);
  return own(await policyOf(model, adapter, own).read([sequence], undefined, keep));
}

async function allLogits(network: Network, pass: TrunkPass): Promise<Float32Array> {
  const logits = new Float32Array(pass.request.selected.length * network.vocabulary);
  for (const range of rowRanges(network, pass)) {
    const rows = await scoped(async (own) =>
      network.backend.download(own(await logitsOf(network, pass, range))),
    );
    logits.set(rows, range.start * network.vocabulary);
  }
  return logits;
}

function publicModel(engine: LanguageModel): Model {
  const { name, fingerprint, devices, tokenizer, network } = engine;
  const { backend, vocabulary } = network;
  const model: Model = {
    name,
    fingerprint,
    vocabulary,
    devices,
    chatPrompt: (content) =>
      tokenizer.renderPrompt([{ role: 'user', content }], { thinking: false }),
    encode: (text) => tokenizer.encode(text),
    decode: (tokens) => tokenizer.decode(tokens),

    newAdapter(settings) {
      const { loraRank: rank, loraAlpha, seed } = resolveConfig(settings);
      const layout = new AdapterLayout(network.sites, rank, loraAlpha);
      return {
        rank,
        loraAlpha,
        values: layout.initialValues(new Random(deriveSeed(seed, 'adapter'))),
      };
    },

    generate: (async (given: Prompt | readonly Prompt[], options?: GenerateOptions) => {
      const prompts = [given]
        .flat()
        .map((prompt) =>
          typeof prompt === 'string' ? model.encode(model.chatPrompt(prompt)) : prompt?.tokens,
        );
      const generations = await generateFor(engine, prompts, options);
      return Array.isArray(given) ? generations : generations[0];
    }) as Model['generate'],

    logits: (sequence, adapter) =>
      scoped(async (own) => allLogits(network, await forward(engine, { sequence, adapter, own }))),

    backward: (sequence, adapter, logitGradient) =>
      scoped(async (own) => {
        const needed = sequence.response.length * vocabulary;
        if (logitGradient.length !== needed) {
          throw new InputError(`The gradient needs ${needed} values; got ${logitGradient.length}.`);
        }
        const pass = await forward(engine, { sequence, adapter, own }, 'activations');
        const total = own(backend.zeros(adapter.values.length));
        await backpropagate(
          network,
          pass,
          ({ start, end }) =>
            Promise.resolve(
              backend.upload(logitGradient.slice(start * vocabulary, end * vocabulary)),
            ),
          { total },
        );
        return backend.download(total);
      }),

    release: () => engine.release(),
  };
  engines.set(model, engine);
  return model;
}

/** `source` is a hub id or a URL; in Node it may also be a path, or "bundled". */
export async function loadModel(
  source: string,
  settings: Partial<Pick<RunConfig, 'backend' | 'runtime' | 'quantise'>> = {},
): Promise<Model> {
  return publicModel(await open({ ...resolveConfig(settings), model: source }));
}
