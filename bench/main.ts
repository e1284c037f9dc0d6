// npm run bench [-- SUITE... --json]. bench/README.md says what each suite measures.
import { availableParallelism, cpus, loadavg } from 'node:os';
import { Argument, Command } from 'commander';
import { type Comparison, isMet, targetText } from './comparison.ts';
import { backward } from './suites/backward.ts';
import { counts } from './suites/counts.ts';
import { gpuMemory, gpuStep } from './suites/gpu.ts';
import { hardwareBehaviour, hardwareSanity, hardwareToy } from './suites/hardware.ts';
import { kept } from './suites/kept.ts';
import { kernels } from './suites/kernels.ts';
import { largeMemory, longRunMemory } from './suites/memory.ts';
import { longRun, page, toy } from './suites/page.ts';
import { behaviour, facts, wholeVocabulary } from './suites/presets.ts';
import { behaviourPage, factsPage } from './suites/presets-page.ts';
import { remedies } from './suites/remedies.ts';
import { rolloutsInChromium, rolloutsInNode } from './suites/rollouts.ts';
import { largeSanity } from './suites/sanity.ts';
import { scaling } from './suites/scaling.ts';
import { stepInChromium, stepInNode, trl } from './suites/step.ts';
import { sweepJobs, sweepPage } from './suites/sweeps.ts';
import { whatIf } from './suites/what-if.ts';

const SUITES: Record<string, () => AsyncIterable<Comparison>> = {
  step: stepInNode,
  'step-page': stepInChromium,
  trl,
  kept,
  'rollouts-native': rolloutsInNode,
  rollouts: rolloutsInChromium,
  sanity: largeSanity,
  facts,
  'facts-page': factsPage,
  behaviour,
  'behaviour-page': behaviourPage,
  'whole-vocabulary': wholeVocabulary,
  remedies,
  kernels,
  'what-if': whatIf,
  toy,
  page,
  'sweep-jobs': sweepJobs,
  'sweep-page': sweepPage,
  scaling,
  counts,
  'gpu-memory': gpuMemory,
  'gpu-step': gpuStep,
  backward,
  memory: largeMemory,
  'long-run': longRun,
  leaks: longRunMemory,
  ...(process.env.HARDWARE_GPU === '1' && {
    'hardware-toy': hardwareToy,
    'hardware-behaviour': hardwareBehaviour,
    'hardware-sanity': hardwareSanity,
  }),
};

function print(comparison: Comparison, json: boolean): void {
  const { name, detail, atMost, atLeast, unit = '' } = comparison;
  const [value, met] = [Number(comparison.value.toPrecision(3)), isMet(comparison)];
  if (json) {
    // A count has no target, and so no verdict.
    const target = atMost ?? atLeast;
    const print = target === undefined ? console.error : console.log;
    print(
      JSON.stringify({ name, value, target, met, unit, bound: targetText(comparison), detail }),
    );
    return;
  }
  const verdict =
    met === undefined ? '' : ` (${targetText(comparison)}: ${met ? 'met' : 'MISSED'})`;
  console.log(`${name}: ${value}${unit}${verdict}${detail ? `\n    ${detail}` : ''}`);
}

async function run(names: string[], { json = false }): Promise<void> {
  console.error(`${cpus()[0].model}, ${availableParallelism()} cores, load ${loadavg()[0]}`);
  for (const name of names.length > 0 ? names : Object.keys(SUITES)) {
    try {
      for await (const comparison of SUITES[name]()) print(comparison, json);
    } catch (error) {
      console.error(`The suite ${name} failed:`, error);
      process.exitCode = 1;
    }
  }
}

await new Command('bench')
  .addArgument(new Argument('[suites...]', 'all, if none is named').choices(Object.keys(SUITES)))
  .option('--json', 'print a JSON line for each comparison')
  .action(run)
  .parseAsync();
