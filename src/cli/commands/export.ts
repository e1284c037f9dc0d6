import { Command, Option } from 'commander';
import { basename, dirname } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { openModel } from '../../node/open-model.ts';
import { runtimeAfter } from '../../runs/saved-run.ts';
import { toCsv } from '../../runs/tables/metrics-csv.ts';
import { trlFiles } from '../../trl/folder.ts';
import { readToGoOn, trainerFor } from '../input/open-trainer.ts';
import { givenSettings, settingOption } from '../input/run-options.ts';
import { prepareEmptyFolder, writeFiles } from '../output/output-folder.ts';
import { readRun, runFileAt } from '../output/run-store.ts';
import { ONNX_HELP, writeOnnx } from '../output/write-onnx.ts';

interface Flags {
  trl?: string;
  peft?: string;
  onnx?: string;
  csv?: string;
  at?: string;
  model?: string;
  teacherModel?: string;
  runtime?: string;
}

async function exportAdapters(file: string, flags: Flags): Promise<void> {
  const { trl, peft, onnx } = flags;
  const { saved, config } = await readToGoOn(file, givenSettings(flags), flags.at);
  const { record, data, checkpoint } = saved;
  // Nothing that is exported holds the teacher's weights.
  const settings = { ...config, teacherModel: '', runtime: runtimeAfter(record, config) };
  const model = await openModel(settings);
  const trainer = trainerFor({ config, model, data }, checkpoint);
  try {
    if (flags.at === 'best') console.error(`The best step is ${trainer.position.step}.`);
    if (peft !== undefined) writeFiles(peft, await trainer.peftFiles());
    if (onnx !== undefined) await writeOnnx(onnx, trainer);
    if (trl === undefined) return;
    writeFiles(trl, await trlFiles({ ...record, trainer, model, data }));
    console.error(`Wrote ${trl}. Its README.md says how to go on.`);
  } finally {
    trainer.release();
    await model.release();
  }
}

async function exportRun(path: string, flags: Flags): Promise<void> {
  const { trl, peft, onnx, csv } = flags;
  const folder = trl ?? peft ?? onnx;
  if ((folder ?? csv) === undefined) throw new InputError('Give --trl, --peft, --onnx or --csv.');
  const file = runFileAt(path);
  // The user may have edited an earlier export.
  for (const each of [trl, onnx]) if (each !== undefined) prepareEmptyFolder(each);
  if (csv !== undefined) {
    const { record } = await readRun(file);
    writeFiles(dirname(csv), { [basename(csv)]: toCsv([record]) });
  }
  if (folder !== undefined) await exportAdapters(file, flags);
}

export function exportCommand(): Command {
  const trl = new Option(
    '--trl [folder]',
    'write a folder that continues it with Hugging Face TRL',
  );
  return new Command('export')
    .description('turn a saved run into files for other programs')
    .argument('<run>', 'a folder that train --out wrote, or a run file')
    .addOption(trl.preset('trl-run'))
    .option('--peft <folder>', 'write its adapter, for Hugging Face PEFT')
    .option('--onnx <folder>', ONNX_HELP)
    .option('--csv <file>', 'write its metrics')
    .option('--at <step>', 'export an earlier step: its number, or best')
    .option('--model <model>', 'where its model is now, if it has moved')
    .option('--teacher-model <model>', 'where its separate teacher is now, if it has moved')
    .addOption(settingOption('runtime'))
    .action(exportRun);
}
