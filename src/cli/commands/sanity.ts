import { Command } from 'commander';
import { sanityCheck, type SanityReport } from '../../experiments/sanity.ts';
import type { SampleResponses } from '../../experiments/sanity-responses.ts';
import { gibibytes } from '../../model/load/memory.ts';
import { ProgressBar } from '../../node/progress-bar.ts';
import { questionsFor } from '../../train/batch/question-source.ts';
import { addRunOptions, openRun, type RunFlags } from '../input/open-run.ts';
import { jsonLine, labelledTexts } from '../output/printable.ts';
import { responseTexts } from '../output/responses.ts';
import { alignedRows, fixed, labelledLines } from '../output/tables.ts';

function responsesInWords({ question, student, teacher }: SampleResponses): string {
  return labelledTexts([
    ['Question', question],
    ...responseTexts('Student', student),
    ['Teacher’s prompt', teacher?.prompt ?? 'None: this rollout got no feedback.'],
    ...(teacher ? responseTexts('Teacher', teacher) : []),
  ]);
}

function inWords(report: SanityReport, peakMemoryBytes: number): string {
  const { kept } = report;
  const figures = labelledLines({
    'Student’s accuracy': fixed(report.studentAccuracy),
    'Teacher’s accuracy, given feedback': fixed(report.teacherAccuracy),
    'Rollouts with feedback': fixed(report.feedbackCoverage),
    'Target’s mass in the top K': fixed(report.topKMass),
    ...(kept && {
      'Built-in questions that it knows': `${kept.known} of ${kept.asked}`,
      'Of those, right after the updates': fixed(kept.share),
    }),
    'Time a step': `${report.secondsPerStep.toFixed(2)} s`,
    'Peak memory of the process': gibibytes(peakMemoryBytes),
  });
  const updates = alignedRows([
    ['step', 'loss', 'entropy', 'gradient norm', 'update'],
    ...report.updates.map(({ step, loss, entropy, gradientNorm, update }) => [
      String(step),
      ...[loss, entropy, gradientNorm].map(fixed),
      update,
    ]),
  ]);
  return [
    ...report.responses.map(responsesInWords),
    figures,
    updates,
    [report.verdict, ...report.advice].join('\n'),
  ].join('\n\n');
}

async function sanity(flags: RunFlags & { json?: true }): Promise<void> {
  const { config, model, data, checker, loss } = await openRun(flags);
  const bar = new ProgressBar();
  const report = await sanityCheck(model, config, questionsFor(config, data), {
    check: checker?.check,
    loss,
    onProgress: (done, doing, detail) => bar.show(done, doing, detail),
  }).finally(() => {
    bar.clear();
    return model.release();
  });
  const peakMemoryBytes = 1024 * process.resourceUsage().maxRSS;
  console.log(
    flags.json ? jsonLine({ ...report, peakMemoryBytes }) : inWords(report, peakMemoryBytes),
  );
}

export function sanityCommand(): Command {
  const command = new Command('sanity')
    .description('say whether self-distillation has a signal to learn from, for a model and a task')
    .option('--json', 'print the report as JSON');
  return addRunOptions(command).action(sanity);
}
