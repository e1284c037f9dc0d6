import { Command, Option } from 'commander';
import { basename, dirname } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { toCsv } from '../../runs/tables/metrics-csv.ts';
import { trlFiles } from '../../trl/folder.ts';
import { resumedTrainer } from '../input/open-trainer.ts';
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
  runtime?: string;
}

async function exportAdapters(file: string, flags: Flags): Promise<void> {
  const { trl, peft, onnx } = flags;
  const run = await resumedTrainer(file, givenSettings(flags), 'not needed', flags.at);
  try {
    if (flags.at === 'best') console.error(`The best step is ${run.trainer.position.step}.`);
    if (peft !== undefined) writeFiles(peft, await run.trainer.peftFiles());
    if (onnx !== undefined) await writeOnnx(onnx, run.trainer);
    if (trl === undefined) return;
    writeFiles(trl, await trlFiles({ ...run, checker: run.record.checker }));
    console.error(`Wrote ${trl}. Its README.md says how to go on.`);
  } finally {
    run.trainer.release();
    await run.model.release();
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
    .addOption(settingOption('runtime'))
    .action(exportRun);
}
