// The package's declarations, as a user's strict compiler reads them.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../hub/scratch.ts';

function tsc(cwd, ...args) {
  const compiler = resolve('node_modules/typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [compiler, ...args], {
    cwd,
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
}

// Those of other dependencies do not all compile under `nodenext`.
test('a program compiles against them with no dependency but zod', () => {
  const project = scratchFolder({});
  const installed = join(project, 'node_modules/sr-opsd');
  mkdirSync(installed, { recursive: true });
  copyFileSync('package.json', join(installed, 'package.json'));
  symlinkSync(resolve('node_modules/zod'), join(project, 'node_modules/zod'), 'junction');
  tsc('.', '-p', 'tsconfig.library.json', '--outDir', join(installed, 'dist/types'));

  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  copyFileSync('tests/real/program.ts', join(project, 'program.ts'));
  tsc(project, '--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2023', 'program.ts');
});
