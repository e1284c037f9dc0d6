import { Command } from 'commander';
import { InputError } from '../../common/errors.ts';
import { GRADIENT_TOLERANCE, gradientError } from '../../model/checks/check-gradient.ts';
import { openCheckedNetwork, type OpenOptions } from '../../model/checks/checked-network.ts';
import { peakBytes } from '../../model/footprint.ts';
import type { ModelFiles } from '../../model/load/files.ts';
import { gibibytes } from '../../model/load/memory.ts';
import { readMetadata } from '../../model/load/metadata.ts';
import { readTokenizer } from '../../model/tokenizer.ts';
import { withModelFiles } from '../../node/open-model.ts';
import { resolveConfig } from '../../settings/config.ts';
import { givenSettings, type SettingFlags, settingOption } from '../input/run-options.ts';
import { labelledLines } from '../output/tables.ts';

const LENGTHS = [128, 512, 2048];

interface ModelCheck {
  trainable: true;
  /** Null when the untouched export does not run on a CPU; a note then says why. */
  logitError: number | null;
  gradientError: number;
  projections: number;
  vocabulary: number;
  /** At the first length of `estimatedMemoryByTokens`. */
  estimatedMemoryBytes: number;
  /** By the tokens of a sequence, with 8 rollouts a step and an adapter of rank 8. */
  estimatedMemoryByTokens: Record<string, number>;
  backend: string;
  strategy: string;
  notes: string[];
}

/** A graph can be checked alone, so what else training needs is noted and not refused. */
async function readSideFiles(files: ModelFiles, notes: string[]): ReturnType<typeof readMetadata> {
  const has = async (path: string): Promise<boolean> => (await files.read(path)) !== null;
  const hasConfig = (await has('config.json')) || (await has('genai_config.json'));
  if (!hasConfig) notes.push('Training also needs config.json or genai_config.json.');
  const metadata = hasConfig ? await readMetadata(files) : { endTokens: [] };
  if (!(await has('tokenizer.json'))) notes.push('Training also needs tokenizer.json.');
  else if (!(await readTokenizer(files, metadata.endTokens)).hasChatTemplate) {
    notes.push('The model has no chat template, so it gets a plain one.');
  }
  return metadata;
}

async function check(files: ModelFiles, options: OpenOptions): Promise<ModelCheck> {
  const notes: string[] = [];
  const { runtime, network, checks } = await openCheckedNetwork(
    files,
    await readSideFiles(files, notes),
    { ...options, thorough: true },
  );
  const error = await gradientError(network).finally(() => network.release());
  if (!(error <= GRADIENT_TOLERANCE)) {
    throw new InputError(
      `Cannot train this model: its backward pass differs from finite differences by ${error.toExponential(1)}. Try another export of it.`,
    );
  }
  if ('skipped' in checks.cut) notes.push(`Logits were not compared. ${checks.cut.skipped}`);
  if (network.recording.fault)
    notes.push(`Decoding cannot be replayed. ${network.recording.fault}`);
  const peaks = LENGTHS.map((tokens) =>
    Math.round(peakBytes(network.footprint, { tokens, rollouts: 8, rank: 8 })),
  );
  return {
    trainable: true,
    logitError: 'error' in checks.cut ? checks.cut.error : null,
    gradientError: error,
    projections: network.sites.length,
    vocabulary: network.vocabulary,
    estimatedMemoryBytes: peaks[0],
    estimatedMemoryByTokens: Object.fromEntries(LENGTHS.map((tokens, i) => [tokens, peaks[i]])),
    backend: runtime.devices.model,
    strategy: network.strategy.name,
    notes,
  };
}

function inWords(result: ModelCheck): string {
  return labelledLines({
    Trainable: `yes (checked on ${result.backend})`,
    'Execution strategy': result.strategy,
    'Logits against the untouched export': result.logitError?.toExponential(1) ?? 'not compared',
    'Gradient against finite differences': result.gradientError.toExponential(1),
    'Adapted projections': String(result.projections),
    Vocabulary: String(result.vocabulary),
    'Memory for training, estimated': gibibytes(result.estimatedMemoryBytes),
    'The same at 2,048 tokens a sequence': gibibytes(result.estimatedMemoryByTokens[2048]),
  });
}

async function checkModel(source: string, flags: SettingFlags & { json?: true }): Promise<void> {
  const { json } = flags;
  const config = resolveConfig({ ...givenSettings(flags), model: source });
  const result = await withModelFiles(config, check).catch((error: unknown) => {
    if (json && error instanceof InputError) {
      const refusal = { trainable: false, logitError: null, gradientError: null };
      console.log(JSON.stringify({ ...refusal, reason: error.message }));
    }
    throw error;
  });
  for (const note of result.notes) console.error(note);
  console.log(json ? JSON.stringify(result) : inWords(result));
}

export function checkModelCommand(): Command {
  return new Command('check-model')
    .description('say whether an export can be trained, and check our graphs against it')
    .argument('<model>', 'a folder, an .onnx or .safetensors file, a hub id or a URL')
    .option('--json', 'print the result as JSON')
    .addOption(settingOption('runtime'))
    .addOption(settingOption('quantise'))
    .action(checkModel);
}
