// Runs in the page: whole training steps of a full-size export, with what PyTorch needs to redo one.
import { AdapterLayout } from '../../src/model/adapter.ts';
import { urlFiles } from '../../src/model/load/files.ts';
import { loadModel } from '../../src/model/load/load.ts';
import { selectCandidates } from '../../src/objective/candidates.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { promptFor } from '../../src/train/batch/rollouts.ts';
import { Parameters } from '../../src/train/parameters.ts';
import { Trainer } from '../../src/train/trainer.ts';

function questionsOfLength(context, promptTokens) {
  const question = (number) => {
    const made = { kind: 'arithmetic', prompt: `What is ${number} + 1?`, answer: `${number + 1}` };
    while (promptFor(context, made).tokens.length < promptTokens) made.prompt += ' please';
    return made;
  };
  return {
    batch: (_seed, step, count) =>
      Array.from({ length: count }, (_, i) => question(step * count + i)),
    heldOut: () => [],
  };
}

/** Calls `watch` with the arguments of each call of a method, before the method itself. */
function observe(prototype, name, watch) {
  const original = prototype[name];
  prototype[name] = function (...args) {
    watch.apply(this, args);
    return original.apply(this, args);
  };
}

/** Collects in `rows` the top-K ids at each position of the responses that `backend` scores. */
function recordCandidates(backend, rows) {
  const distill = backend.distill.bind(backend);
  backend.distill = async (input, settings) => {
    const logits = await backend.download(input.student);
    input.tokens.forEach((token, row) => {
      const own = logits.subarray(row * input.vocabulary, (row + 1) * input.vocabulary);
      rows.push({ token, ids: selectCandidates(own, settings.topK) });
    });
    return distill(input, settings);
  };
  return ({ response }) => {
    const start = rows.findIndex((_, at) => response.every((id, i) => rows[at + i]?.token === id));
    return rows.slice(start, start + response.length).map(({ ids }) => ids);
  };
}

export async function open(
  url,
  graphPath,
  placement,
  responseTokens = 32,
  promptTokens = 64,
  questions = 2,
) {
  const model = await loadModel({ ...urlFiles(url), graphPath }, { placement });
  const { backend, sites } = model.network;
  const config = resolveConfig({
    questionsPerStep: questions,
    rolloutsPerQuestion: 2,
    maxResponseTokens: responseTokens,
    feedback: 'solution',
    learningRate: 1e-4,
    warmupSteps: 0,
  });
  const trainer = new Trainer(model, config, questionsOfLength({ model, config }, promptTokens));
  const { offsets } = new AdapterLayout(sites, config.loraRank, config.loraAlpha);

  const latest = { vectors: {}, sequences: [] };
  observe(Parameters.prototype, 'update', function (gradient) {
    const vectors = { gradient, student: this.student, teacher: this.teacher };
    for (const [name, vector] of Object.entries(vectors)) {
      latest.vectors[name]?.release();
      latest.vectors[name] = backend.gather(vector, [{ offset: 0, length: vector.length }]);
    }
  });
  const onExamples = (examples) => {
    latest.sequences = examples.map(({ prompt, teacherPrompt, response }) => ({
      prompt: prompt.tokens,
      teacherPrompt: teacherPrompt.tokens,
      response,
    }));
  };

  const scored = [];
  let candidatesOf;

  const { devices, checks, memoryBytes } = model;
  return {
    about: { devices, checks, memoryBytes, config, sites, offsets },
    async step(withCandidates = false) {
      scored.length = 0;
      if (withCandidates) candidatesOf ??= recordCandidates(model.objectiveBackend, scored);
      const { metrics } = await trainer.step(undefined, { evaluates: false, onExamples });
      const { sequences } = latest;
      return {
        metrics,
        sequences,
        candidates: withCandidates ? sequences.flatMap(candidatesOf) : [],
      };
    },
    /** The latest step's gradient, or its student or teacher from before the update. */
    async vector(name) {
      const values = await backend.download(latest.vectors[name]);
      return new Uint8Array(values.buffer, values.byteOffset, values.byteLength).toBase64();
    },
  };
}
