// What earlier releases really wrote. make-release-fixtures.ts says how it was made.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import Papa from 'papaparse';

export const RELEASES = ['3ac756c', 'bb6eb1d'];

export const SMALL =
  '--lora-rank=1 --questions-per-step=2 --feedback=solution --max-response-tokens=16 --warmup-steps=0 --eval-questions=2 --eval-samples=2';
export const SWEEP = `${SMALL} --steps=1 --alpha=0.5,1 --rho=0.3 --seeds=1`;
export const SWEEP_LINK = `#/compare?v=1&${SMALL.replaceAll('--', '').replaceAll(' ', '&')}&steps=1&sweep.alpha=0.5,1&sweep.rho=0.3&compare.seeds=1`;

export const inRelease = (commit: string, name = ''): string =>
  join('tests/fixtures/releases', commit, name);

/** All that a release's page stored, for a browser that opens the site at `url`. */
export function storageAt(commit: string, url: string) {
  const file = brotliDecompressSync(readFileSync(inRelease(commit, 'browser.json.br')));
  const [stored] = JSON.parse(String(file)).origins;
  return { cookies: [], origins: [{ ...stored, origin: new URL(url).origin }] };
}

/** The cells of `text` and of a release's CSV, in as many columns as that one has. */
export function besideCsv(text: string, path: string): [now: string[][], then: string[][]] {
  const [now, then] = [text, readFileSync(path, 'utf8')].map(
    (csv) => Papa.parse<string[]>(csv, { skipEmptyLines: true }).data,
  );
  return [now.map((row) => row.slice(0, then[0].length)), then];
}
