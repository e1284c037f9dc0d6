// A run: its state from step to step, and when it is evaluated.
import { InputError } from '../common/errors.ts';
import type { Job } from '../common/interrupt.ts';
import { deriveSeed, Random } from '../common/random.ts';
import { type Own, releaseAll, scoped } from '../common/scope.ts';
import { AdapterLayout, type BoundAdapter, noAdapter } from '../model/adapter.ts';
import type { LanguageModel } from '../model/load/load.ts';
import { peftFiles } from '../model/peft.ts';
import { type PiecedFiles, trainedExport } from '../model/trained-export.ts';
import { type LiveSettings, resolveConfig, type RunConfig } from '../settings/config.ts';
import type { Check } from '../tasks/task.ts';
import { checkAnswersDiffer, questionsFor, type RunQuestions } from './batch/question-source.ts';
import { checkMatches, decodeCheckpoint, encodeCheckpoint } from './checkpoint.ts';
import { evaluate, type HeldOutResult } from './evaluate.ts';
import { TokenInspector } from './inspect/token-inspector.ts';
import { type PromptRequest, sampleSideBySide, type SideBySide } from './inspect/try-prompt.ts';
import { type Adapters, Parameters } from './parameters.ts';
import {
  evaluationPhases,
  isEvaluated,
  type PhaseTimes,
  stepPlan,
  type StepProgress,
  StepTracker,
  UPDATE_PHASES,
} from './report/progress.ts';
import type { StepReport, TokenDistributions } from './report/report.ts';
import { rolloutReport } from './report/summarise.ts';
import { trainStep } from './step.ts';

type Role = 'student' | 'teacher';

type ProgressListener = (progress: StepProgress) => void;

export interface StepOptions {
  evaluates?: boolean;
  onProgress?: ProgressListener;
}

export class Trainer {
  private readonly layout: AdapterLayout;
  private readonly reference: BoundAdapter;
  private readonly inspector: TokenInspector;
  private readonly times: PhaseTimes = new Map();
  private parameters: Parameters;
  /** The step whose update comes next. */
  private nextStep = 0;
  private lastReported = -1;

  /** With a checkpoint, it goes on from there exactly as the run that made it would have. */
  constructor(
    private readonly model: LanguageModel,
    private config: RunConfig,
    private readonly questions: RunQuestions = questionsFor(config),
    checkpoint?: Uint8Array,
    private readonly check?: Check,
  ) {
    if (check && config.match !== 'task') {
      throw new InputError(
        `A checker of your own cannot be used with match ${config.match}. Give one of them.`,
      );
    }
    const { backend, sites } = model.network;
    const layout = (this.layout = new AdapterLayout(sites, config.loraRank, config.loraAlpha));
    const saved = checkpoint && decodeCheckpoint(checkpoint);
    if (saved) checkMatches(saved, model, layout.length);
    const adapter = layout.initialValues(new Random(deriveSeed(config.seed, 'adapter')));
    this.parameters = Parameters.initial(backend, adapter);
    this.reference = noAdapter(backend, sites);
    this.inspector = new TokenInspector({ model, config }, layout, this.reference);
    if (!saved) return;
    this.parameters.release();
    this.parameters = Parameters.restore(backend, saved);
    this.nextStep = saved.step;
  }

  /** The settings as they are now, the step whose update comes next, and adaptive alpha's state. */
  get position(): { config: RunConfig; step: number; trust: number } {
    return { config: this.config, step: this.nextStep, trust: this.parameters.trust };
  }

  get finished(): boolean {
    return this.lastReported >= this.config.steps;
  }

  /** Takes effect from the next step. */
  change(settings: LiveSettings): void {
    const given = Object.entries(settings).filter(([, value]) => value !== undefined);
    this.config = resolveConfig({ ...this.config, ...Object.fromEntries(given) });
  }

  /**
   * Reports the next step and applies its update, unless it is the last of the run. It works on a
   * copy of the parameters, so a step that fails or is aborted changes nothing.
   */
  step(
    signal?: AbortSignal,
    { evaluates = true, onProgress }: StepOptions = {},
  ): Promise<StepReport> {
    const { model, config, check, nextStep: step } = this;
    const plan = evaluates ? stepPlan(step, config) : { step, phases: UPDATE_PHASES, later: [] };
    const tracker = new StepTracker(this.times, plan, signal, onProgress);
    const context = { model, config, check, tracker };
    const isLast = step >= config.steps;
    return scoped(async (own) => {
      // Not in the constructor: a saved run on such data must still open, to be exported.
      checkAnswersDiffer(config, this.questions);
      const before = this.parameters;
      const after = before.copy();
      own({ release: () => (this.parameters === after ? before : after).release() });
      const adapters = this.bindAdapters(own);

      const evaluation =
        evaluates &&
        isEvaluated(step, config) &&
        (await evaluate(context, this.questions.heldOut(config.evalQuestions), adapters)).scores;
      const questions = this.questions.batch(config.seed, step, config.questionsPerStep);
      const { metrics, examples } = await trainStep(context, {
        step,
        questions,
        adapters,
        parameters: after,
      });
      await model.kernelsChecked;
      signal?.throwIfAborted();

      this.inspector.keep(step, before, examples);
      this.lastReported = step;
      if (!isLast) [this.parameters, this.nextStep] = [after, step + 1];
      return {
        metrics: { ...metrics, ...evaluation, ...(isLast && { update: 'final', teacherMoved: 0 }) },
        rollouts: examples.map((example) => rolloutReport(context, example)),
      };
    });
  }

  /** Scores the student and the teacher, as they are now, on the held-out questions. */
  evaluate(signal?: AbortSignal, onProgress?: ProgressListener): Promise<HeldOutResult> {
    const { model, config, check, nextStep: step } = this;
    const plan = { step, phases: evaluationPhases(config), later: [] };
    const tracker = new StepTracker(this.times, plan, signal, onProgress);
    const questions = this.questions.heldOut(config.evalQuestions);
    return scoped((own) =>
      evaluate({ model, config, check, tracker }, questions, this.bindAdapters(own)),
    );
  }

  tryPrompt(request: PromptRequest, signal?: AbortSignal): Promise<SideBySide> {
    const { model, config } = this;
    return scoped((own) =>
      sampleSideBySide({ model, config }, this.bindAdapters(own), request, signal),
    );
  }

  async checkpoint(): Promise<Uint8Array<ArrayBuffer>> {
    const state = { step: this.nextStep, modelFingerprint: this.model.fingerprint };
    return encodeCheckpoint({ ...state, ...(await this.parameters.download()) });
  }

  /** An adapter as the files of a PEFT folder, by name. */
  async peftFiles(role: Role = 'student'): Promise<Record<string, Uint8Array>> {
    return peftFiles(this.model.network, this.layout, await this.adapter(role));
  }

  /** The student as an ordinary ONNX export. */
  async onnxFiles(job: Job): Promise<PiecedFiles> {
    return trainedExport(this.model, this.layout, await this.adapter(), job);
  }

  /** Laid out as `AdapterLayout` says. */
  adapter(role: Role = 'student'): Promise<Float32Array> {
    return this.model.network.backend.download(this.parameters[role]);
  }

  /**
   * The logits at one token of a reported rollout, from before that step's update. Null when the
   * step is no longer kept or the rollout had no teacher.
   */
  distributions(
    step: number,
    rollout: number,
    position: number,
  ): Promise<TokenDistributions | null> {
    return this.inspector.distributions(step, rollout, position);
  }

  release(): void {
    releaseAll([this.parameters, this.reference, this.inspector]);
  }

  private bindAdapters(own: Own): Adapters {
    const { model, parameters, reference } = this;
    const [student, teacher] = [parameters.student, parameters.teacher].map((values) =>
      own(this.layout.bind(model.network.backend, values)),
    );
    return { student, teacher, reference };
  }
}
