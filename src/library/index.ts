// Everything that programs may import. What is exported here keeps working in every later release.
export { InputError } from '../common/errors.ts';
export type { Checker } from '../tasks/checkers/own.ts';
export type { Question } from '../tasks/task.ts';
export type { LossModule } from '../train/losses/loss-module.ts';
export type { StepMetrics, StepReport } from '../train/report/report.ts';
export { loadModel } from './model.ts';
export { objective } from './objective.ts';
export { createTrainer } from './trainer.ts';
export type {
  Adapter,
  Generation,
  Logits,
  Model,
  ObjectiveResult,
  Sequence,
  Settings,
  Trainer,
} from './types.ts';
