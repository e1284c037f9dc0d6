import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { besideCsv, inRelease, RELEASES, SWEEP } from '../runs/releases.ts';
import { cli, jsonFrom, scratchFolder } from './process.ts';

const linesIn = (path) => readFileSync(path, 'utf8').trim().split('\n').map(JSON.parse);

test.each(RELEASES)('a study of %s is found, and not made again', async (commit) => {
  const folder = scratchFolder();
  cpSync(inRelease(commit, 'study'), folder, { recursive: true });
  const { stdout, stderr } = await cli('sweep', ...SWEEP.split(' '), '--json', '--out', folder);
  expect(stderr).toContain('2 of 2 runs are in the folder already.');
  expect(stdout.trim().split('\n').map(JSON.parse)).toMatchObject(
    linesIn(inRelease(commit, 'study.jsonl')),
  );
});

test.each([
  ['3ac756c', 'changed'],
  ['bb6eb1d', 'branch-of-branch'],
])('the run file of %s, %s, is exported, resumed and branched', async (commit, name) => {
  const [path, folder] = [inRelease(commit, name), scratchFolder()];
  const [csv, peft, out] = ['metrics.csv', 'peft', 'run'].map((each) => join(folder, each));
  expect(await cli('export', `${path}.sropsd`, '--csv', csv, '--peft', peft)).toMatchObject({
    code: 0,
  });
  const [now, then] = besideCsv(readFileSync(csv, 'utf8'), `${path}.csv`);
  expect(now).toEqual(then);
  expect(readdirSync(peft)).toContain('adapter_model.safetensors');

  const outline = ({ step, alpha, rho, learningRate }) => [step, alpha, rho, learningRate];
  const flags = ['--steps=6', '--json', '--out', out];
  const resumed = await jsonFrom('train', '--resume', `${path}.sropsd`, ...flags);
  expect(resumed.map(outline)).toEqual(linesIn(`${path}.resumed.jsonl`).map(outline));
  const branch = await jsonFrom('train', '--branch', out, '--at=0', '--steps=0', '--json');
  expect(branch.map(outline)).toEqual([[0, 0.9, 0.95, 0.003]]);
});
