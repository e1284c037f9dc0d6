import { InputError } from '../common/errors.ts';
import { type LanguageModel, taughtBy } from '../model/load/load.ts';
import { checkSameTokenizer } from '../model/same-tokenizer.ts';
import { resolveConfig, type RunConfig } from '../settings/config.ts';
import { taskOfKind } from '../tasks/catalogue.ts';
import { type Checker, ownCheck } from '../tasks/checkers/own.ts';
import { checkEvalName } from '../tasks/eval-sets.ts';
import { questionSetsSchema } from '../tasks/question-schema.ts';
import type { QuestionSets } from '../tasks/questions.ts';
import type { Question } from '../tasks/task.ts';
import { questionsFor } from '../train/batch/question-source.ts';
import { type LossModule, ownLoss } from '../train/losses/own.ts';
import { Trainer as Engine } from '../train/trainer.ts';
import { engines } from './engines.ts';
import type { Model, Trainer } from './types.ts';

/** The models and the questions are arguments here, and not settings. */
const ELSEWHERE = ['model', 'backend', 'runtime', 'quantise', 'data'] as const;

interface Inputs {
  /** In place of the task's own. An eighth of them is held out, unless `heldOut` is given. */
  questions?: Question[];
  heldOut?: Question[];
  /** Further sets to score the student on, by name. A step's metrics have them under `evals`. */
  evals?: Record<string, Question[]>;
  checkpoint?: Uint8Array;
  /** Judges every response, in place of the checker of its question's kind. */
  checker?: Checker;
  /** Replaces the divergence, or weighs the tokens. A wrong gradient is refused here. */
  loss?: LossModule | LossModule['loss'];
  /** A separate, frozen teacher with the model's tokenizer. The trainer does not release it. */
  teacher?: Model;
}

function checkedData({ questions, heldOut, evals }: Inputs): QuestionSets | undefined {
  if (!questions && !heldOut && !evals) return undefined;
  for (const name in evals) checkEvalName(name);
  const sets = { questions: questions ?? [], heldOut, evals };
  const { data, error } = questionSetsSchema.safeParse(sets);
  if (data) return data;
  throw new InputError(`${error.issues[0].path.join('.')}: ${error.issues[0].message}.`);
}

function engineOf(model: Model, name: string): LanguageModel {
  const engine = engines.get(model);
  if (engine) return engine;
  throw new InputError(`The ${name} must come from loadModel.`);
}

function withTeacher(student: LanguageModel, teacher: LanguageModel): LanguageModel {
  checkSameTokenizer(
    { name: student.name, definition: student.tokenizer.definition },
    { name: teacher.name, definition: teacher.tokenizer.definition },
  );
  if (teacher.network.backend === student.network.backend) return taughtBy(student, teacher);
  throw new InputError(
    `The teacher runs on ${teacher.devices.model} and the model on ${student.devices.model}. Load both with the same backend and runtime.`,
  );
}

/** Settings are those of `train`, in camel case. Throws an InputError that names a bad one. */
export function createTrainer(
  model: Model,
  settings: Partial<Omit<RunConfig, (typeof ELSEWHERE)[number]>> = {},
  inputs: Inputs = {},
): Trainer {
  const student = engineOf(model, 'model');
  const { teacher } = inputs;
  const loaded =
    teacher === undefined ? student : withTeacher(student, engineOf(teacher, 'teacher'));
  // A saved run's other settings may be passed on as they are, while these are empty.
  const filled = (['alsoEval', 'teacherModel'] as const).find((key) => settings[key]);
  const stray = ELSEWHERE.find((key) => key in settings) ?? filled;
  if (stray) {
    throw new InputError(`${stray} is no setting here: see loadModel, and the third argument.`);
  }
  const data = checkedData(inputs);
  const first = data?.questions.at(0);
  const config = resolveConfig({ task: first && taskOfKind(first.kind), ...settings });
  const { checkpoint, checker, loss } = inputs;
  if (checker !== undefined && typeof checker !== 'function')
    throw new InputError('checker must be a function.');
  const engine = new Engine(
    loaded,
    config,
    questionsFor(config, data),
    checkpoint,
    checker && ownCheck(checker),
    loss === undefined ? undefined : ownLoss(loss),
  );
  return {
    get finished() {
      return engine.finished;
    },
    step: (signal) => engine.step(signal),
    change: ({ alpha, rho, steps }) => engine.change({ alpha, rho, steps }),
    adapter: async () => ({
      rank: config.loraRank,
      loraAlpha: config.loraAlpha,
      values: (await engine.adapter()).slice(),
    }),
    peftFiles: () => engine.peftFiles(),
    checkpoint: () => engine.checkpoint(),
    release: () => engine.release(),
  };
}
