import { InputError } from '../common/errors.ts';
import { settingsFor } from '../data/describe.ts';
import { type LanguageModel, taughtBy } from '../model/load/load.ts';
import { checkSameTokenizer } from '../model/same-tokenizer.ts';
import { resolveConfig, type RunConfig } from '../settings/config.ts';
import { fileOf, SIDE_FILE_KEYS, SIDE_FILES } from '../settings/side-files.ts';
import { isInstructed } from '../settings/unused.ts';
import { taskOfKind } from '../tasks/catalogue.ts';
import { type Checker, ownCheck } from '../tasks/checkers/own.ts';
import { checkEvalName } from '../tasks/eval-sets.ts';
import { questionSetsSchema } from '../tasks/question-schema.ts';
import type { QuestionSets } from '../tasks/questions.ts';
import type { Question } from '../tasks/task.ts';
import { questionsFor } from '../train/batch/question-source.ts';
import type { LossModule } from '../train/losses/loss-module.ts';
import { ownLoss } from '../train/losses/own.ts';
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
  /** Prompts on which the student is held to the initial model. Their answers are not used. */
  rehearsal?: Question[];
  /** Exchanges that only the teacher sees. Each reply is a `solution`, or else an `answer`. */
  examples?: Question[];
  checkpoint?: Uint8Array;
  /** Judges every response, in place of the checker of its question's kind. */
  checker?: Checker;
  /** Replaces the divergence, or weighs the tokens. A wrong gradient is refused here. */
  loss?: LossModule | LossModule['loss'];
  /** A separate, frozen teacher with the model's tokenizer. The trainer does not release it. */
  teacher?: Model;
}

function checkedData(inputs: Inputs): QuestionSets | undefined {
  const { questions, heldOut, evals, rehearsal, examples } = inputs;
  if (!(questions ?? heldOut ?? evals ?? rehearsal ?? examples)) return undefined;
  for (const name in evals) checkEvalName(name);
  const sets = { questions: questions ?? [], heldOut, evals, rehearsal, examples };
  const { data, error } = questionSetsSchema.safeParse(sets);
  if (data) return data;
  throw new InputError(`${error.issues[0].path.join('.')}: ${error.issues[0].message}.`);
}

/** `settings`, and what follows from the inputs. A set that is given is used, or refused. */
function configFor(settings: Partial<RunConfig>, inputs: Inputs): RunConfig {
  const named = { ...settings };
  for (const key of SIDE_FILE_KEYS) {
    const { set } = SIDE_FILES[key];
    if (inputs[set] && !fileOf(key, (named[key] ??= set)))
      throw new InputError(`${set} cannot be given with ${key} set to "${named[key]}".`);
  }
  const { questions = [], teacher } = inputs;
  if (questions.length === 0) return resolveConfig(named);
  const implied = settingsFor(questions);
  const isBehaviour = implied.task === 'behaviour' && (isInstructed(named) || teacher);
  return resolveConfig({
    ...(isBehaviour ? implied : { task: taskOfKind(questions[0].kind) }),
    ...named,
  });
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
  const config = configFor(settings, inputs);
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
