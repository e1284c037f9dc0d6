// A step on both sides of the limit on the activations that sampling keeps. The work stays the same
// and the limit moves, since a step that passes the real one takes minutes.
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'vite';
import { nodeBundle } from '../../scripts/node-bundle-plugin.js';
import type * as Engines from '../../src/library/engines.ts';
import type * as Library from '../../src/library/index.ts';
import { commitFolder, smolLm2Q4Folder } from '../../tests/real/workshop.ts';
import type { Comparison } from '../comparison.ts';
import { overBaseline, ROUNDS, SETTINGS, type Step, warmedUp } from './step.ts';

/** It keeps nothing once the limit is passed. */
const ALL_OR_NOTHING = 'bb6eb1d';

/** In tokens. The step has about 360 in its responses, and two prompts. */
const LIMITS = { under: 1000, 'somewhat over': 380, 'far over': 190 };

type Internals = typeof Library & typeof Engines;

interface Side extends AsyncDisposable {
  step: Step;
  setLimit: (tokens: number) => void;
  /** Of the response tokens since the limit was set, how many needed no forward pass. */
  spared: () => string;
}

/** The library of the checkout at `root`, and what is behind its models, which has the limit. */
async function bundled(root: string): Promise<Internals> {
  const outDir = resolve(root, 'dist/kept');
  const input = {
    index: resolve(root, 'src/library/index.ts'),
    engines: resolve(root, 'src/library/engines.ts'),
  };
  await build({
    root: resolve(root),
    configFile: false,
    logLevel: 'error',
    plugins: [nodeBundle()],
    build: {
      ssr: true,
      outDir,
      copyPublicDir: false,
      rolldownOptions: { input, output: { chunkFileNames: '[name]-[hash].js' } },
    },
  });
  const load = (name: string): Promise<object> =>
    import(pathToFileURL(join(outDir, `${name}.js`)).href) as Promise<object>;
  return { ...(await load('index')), ...(await load('engines')) } as Internals;
}

async function openSide(root: string): Promise<Side> {
  const library = await bundled(root);
  const model = await library.loadModel(smolLm2Q4Folder(), { backend: 'cpu', runtime: 'native' });
  const network = library.engines.get(model)?.network;
  if (!network?.reusesTokens) throw new Error('There is too little memory to keep activations.');
  const step = await warmedUp(library, model, SETTINGS, ROUNDS * Object.keys(LIMITS).length);

  let [spared, all] = [0, 0];
  const backward = network.backward.bind(network);
  network.backward = (pass, ...rest) => {
    spared += pass.logits?.length ?? 0;
    all += pass.request.selected.length;
    return backward(pass, ...rest);
  };
  return {
    step,
    setLimit(tokens) {
      network.budgets.passTokens = tokens;
      spared = all = 0;
    },
    spared: () => `${spared / ROUNDS} of ${all / ROUNDS}`,
    [Symbol.asyncDispose]: () => model.release(),
  };
}

export async function* kept(): AsyncIterable<Comparison> {
  await using ours = await openSide('.');
  await using baseline = await openSide(commitFolder(ALL_OR_NOTHING));
  for (const [where, limit] of Object.entries(LIMITS)) {
    for (const side of [ours, baseline]) side.setLimit(limit);
    const [gain] = await overBaseline([ours, baseline]);
    yield {
      name: `The step’s speed over ${ALL_OR_NOTHING}, ${where} the limit`,
      ...gain,
      detail: `${gain.detail}; response tokens without a forward pass: ${ours.spared()} against ${baseline.spared()}`,
      atLeast: 1,
    };
  }
}
