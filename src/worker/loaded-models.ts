// The worker's models. One outlives its runs, until another needs the memory.
import type { Backend } from '../backend/backend.ts';
import type { LanguageModel } from '../model/load/load.ts';
import type { Placement, Quantisation } from '../model/runtime/placement.ts';
import { precompileLoss } from '../train/precompile.ts';
import type { ChosenExport } from './chosen-export.ts';
import type { LoadedModel, LoadState, LoadStatus, ModelSource, RunRequest } from './protocol.ts';

export interface OpenOptions {
  placement: Placement;
  isTiny?: boolean;
  quantise: Quantisation | 'auto';
  teacherQuantise?: Quantisation | 'auto';
  signal: AbortSignal;
  onProgress: (status: LoadStatus) => void;
  onNote: (note: string) => void;
  onChosen?: (chosen: ChosenExport) => void;
  onPlanned?: (objectiveBackend: Backend, vocabulary: number) => void;
}

export type OpenModel = (source: ModelSource, options: OpenOptions) => Promise<LanguageModel>;

const summaryOf = ({ name, checks, quantisation, memoryBytes }: LanguageModel): LoadedModel => ({
  name,
  checks,
  quantisation,
  memoryBytes,
});

export class LoadedModels {
  listener?: (state: LoadState) => void;
  private readonly models = new Map<string, { model: LanguageModel } & Omit<LoadState, 'status'>>();

  constructor(private readonly openModel: OpenModel) {}

  async open(
    { config, model: source }: RunRequest,
    inUse: LanguageModel[],
    signal: AbortSignal,
  ): Promise<LanguageModel> {
    const key = JSON.stringify(
      [source, config.quantise, source.teacher && config.teacherQuantise],
      // Another token opens the same model.
      (name, value: unknown) => (name === 'token' ? undefined : value),
    );
    const known = this.models.get(key);
    const notes = known?.notes ?? [];
    let chosen = known?.chosen;
    let latest: LoadStatus = { stage: 'finding' };
    const onProgress = (status: LoadStatus): void => {
      latest = status;
      this.listener?.({ status, notes: [...notes], chosen });
    };
    const onNote = (note: string): void => {
      if (notes.includes(note)) return;
      notes.push(note);
      // A note may explain a wait, during which there is no progress.
      onProgress(latest);
    };
    const onChosen = (described: ChosenExport): void => {
      chosen = described;
      onProgress(latest);
    };
    try {
      let model = known?.model;
      if (!model) {
        onProgress({ stage: 'finding' });
        await this.makeRoom(inUse);
        model = await this.openModel(source, {
          placement: config.backend,
          quantise: config.quantise,
          teacherQuantise: config.teacherQuantise,
          signal,
          onProgress,
          onNote,
          onChosen,
          onPlanned: (backend, vocabulary) => precompileLoss(backend, vocabulary, config),
        });
        this.models.set(key, { model, notes, chosen });
      }
      const teacher = model.teacher && summaryOf(model.teacher);
      onProgress({ stage: 'loaded', ...summaryOf(model), footprint: model.footprint, teacher });
      return model;
    } catch (error) {
      onProgress({ stage: 'stopped' });
      throw error;
    }
  }

  private async makeRoom(inUse: LanguageModel[]): Promise<void> {
    for (const [key, { model }] of this.models) {
      if (inUse.includes(model)) continue;
      this.models.delete(key);
      await model.release();
    }
  }
}
