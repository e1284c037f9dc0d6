// Makes tests/fixtures/releases/COMMIT by running that release: its command line writes run files and a
// study's folder, and its built page fills a database. The expected CSVs and steps are the newest
// release's own reading of them. Never make a release's files again: they stand for what users have.
//
//   npx tsx tests/runs/make-release-fixtures.ts COMMIT CHECKOUT NEWEST_CHECKOUT
//
// Each checkout is a folder with that commit's files, after `npm ci`.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { chromium, type Page } from 'playwright';
import { serveBuild } from '../e2e/serve-build.ts';
import { download, drop, press, trainToEnd, type, waitForStatus } from '../e2e/train-screen.ts';
import { testLaunchOptions } from '../support/chromium.ts';
import { inRelease, SMALL, storageAt, SWEEP, SWEEP_LINK } from './releases.ts';

const [commit, ...checkouts] = process.argv.slice(2);
const [release, newest] = checkouts.map((path) => resolve(path));
const canBranch = commit !== '3ac756c';
const scratch = mkdtempSync(join(tmpdir(), 'sr-opsd-'));
const SUMS = 'question,answer\n1 + 1?,2\n1 + 2?,3\n1 + 3?,4\n2 + 3?,5\n';

function cli(checkout: string, words: string): string {
  const command = [join(checkout, 'scripts/cli.js'), ...words.split(' ')];
  return String(execFileSync('node', command, { env: { ...process.env, INIT_CWD: scratch } }));
}

function writeFiles(): void {
  writeFileSync(join(scratch, 'sums.csv'), SUMS);
  const commands = [
    `${SMALL} --steps=2 --out plain`,
    `${SMALL} --steps=2 --data sums.csv --out data`,
    `${SMALL} --steps=1 --out changed`,
    '--resume changed --steps=2 --alpha=0.5',
    '--resume changed --steps=4 --rho=0.7',
    ...(canBranch
      ? [
          `${SMALL} --steps=3 --alpha=0.8 --alpha-schedule=adaptive --teacher-rate=1 --learning-rate=0.015 --rollouts-per-question=12 --out adaptive`,
          `${SMALL} --steps=2 --out parent`,
          '--branch parent --at=2 --steps=3 --teacher-update=gated --alpha=0.5 --out branch',
          '--branch branch --at=3 --steps=5 --learning-rate=0.001 --rho=0.7 --out branch-of-branch',
        ]
      : []),
  ];
  for (const words of commands) cli(release, `train ${words}`);
  const names = ['plain', 'data', 'changed'];
  for (const name of canBranch ? [...names, 'adaptive', 'branch-of-branch'] : names) {
    const to = resolve(inRelease(commit, name));
    copyFileSync(join(scratch, name, 'run.sropsd'), `${to}.sropsd`);
    cli(newest, `export ${name} --csv ${to}.csv`);
    writeFileSync(`${to}.resumed.jsonl`, cli(newest, `train --resume ${name} --steps=6 --json`));
  }
  const study = resolve(inRelease(commit, 'study'));
  writeFileSync(`${study}.jsonl`, cli(release, `sweep ${SWEEP} --json --out ${study}`));
}

async function branch(page: Page, from: string, changes: Record<string, string>): Promise<void> {
  await page.getByRole('combobox', { name: 'From step' }).selectOption(from);
  for (const [label, text] of Object.entries(changes)) await type(page, `Branch’s ${label}`, text);
  const others = page.getByRole('list', { name: 'Branches' }).getByRole('button');
  const before = await others.count();
  await press(page, 'Train the branch');
  await others.nth(before).waitFor();
  await waitForStatus(page, 'Finished');
}

/** Each run has its own seed, by which a test finds it. */
async function usePage(page: Page, url: string): Promise<void> {
  async function open(fragment: string): Promise<void> {
    await page.goto(url + fragment);
    await page.reload();
  }
  const settings = `v=1&${SMALL.replaceAll('--', '').replaceAll(' ', '&')}`;
  await open(`#/train?${settings}&steps=2&seed=1`);
  await trainToEnd(page);

  await open(`#/train?${settings}&steps=2&seed=2`);
  await drop(page, 'sums.csv', SUMS);
  await press(page, 'Use these questions');
  await trainToEnd(page);

  await open(`#/train?${settings}&steps=1&seed=3`);
  await trainToEnd(page);
  for (const [label, value, steps] of [
    ['Alpha', '0.5', '3'],
    ['Rho', '0.7', '4'],
  ]) {
    await type(page, label, value);
    await type(page, 'Steps', steps);
    await trainToEnd(page);
  }

  if (canBranch) {
    await open(`#/train?${settings}&steps=2&seed=4&alpha-schedule=adaptive&alpha=0.8`);
    await trainToEnd(page);
    await branch(page, '2', { 'teacher rate': '0', alpha: '0.5', steps: '3' });
    await branch(page, '3', { 'learning rate': '0.001', rho: '0.7', steps: '5' });
  }
  await open(SWEEP_LINK);
  await press(page, 'Run the sweep');
  await waitForStatus(page, 'Finished');
  await page.getByText(/^4 of \d+ chosen/).waitFor();
}

async function writeDatabase(): Promise<void> {
  const browser = await chromium.launch(testLaunchOptions({ webgpu: false }));
  const [site, newestSite] = [await serveBuild(release), await serveBuild(newest)];
  const context = await browser.newContext({ serviceWorkers: 'block' });
  await usePage(await context.newPage(), site.url);
  const storage = JSON.stringify(await context.storageState({ indexedDB: true }));
  writeFileSync(inRelease(commit, 'browser.json.br'), brotliCompressSync(storage));

  const page = await browser.newPage({ storageState: storageAt(commit, newestSite.url) });
  await page.goto(`${newestSite.url}#/compare`);
  await page.getByRole('checkbox', { name: 'Choose all' }).check();
  copyFileSync(await download(page, 'Export the metrics as CSV'), inRelease(commit, 'browser.csv'));
  await Promise.all([browser, site, newestSite].map((each) => each.close()));
}

mkdirSync(inRelease(commit), { recursive: true });
writeFiles();
await writeDatabase();
