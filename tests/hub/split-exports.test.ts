// Exports whose embedding is a file of its own.
import { expect, test } from 'vitest';
import { parseAddress } from '../../src/hub/address.ts';
import { layoutsIn } from '../../src/hub/layout.ts';
import { pickedExports } from '../../src/hub/local.ts';
import { remoteExports } from '../../src/hub/remote.ts';
import { chooseExport } from '../../src/hub/variants.ts';
import { readExport } from '../../src/model/load/export.ts';
import { diskExports } from '../../src/node/disk-folder.ts';
import { diskStore } from '../../src/node/disk-store.ts';
import { fixtureFolder, repositoryFiles } from '../support/models.ts';
import { runnableFixture } from '../support/runnable-fixture.ts';
import { REPOSITORY, startHub } from './mock-hub.ts';
import { scratchFolder } from './scratch.ts';

const NAME = 'gemma3-onnx-community-int4-split';
const [DECODER, EMBEDDING] = ['onnx/decoder_model_merged_q4.onnx', 'onnx/embed_tokens_q4.onnx'];
const VISION = 'onnx/vision_encoder_q4.onnx';
const FILES = { ...runnableFixture(NAME), [VISION]: Buffer.from('unused') };
const onDisk = repositoryFiles(fixtureFolder(NAME), DECODER);
const chosen = (found) => chooseExport(found, { runsOn: 'wasm', freeBytes: Infinity }, () => {});

test('each decoder takes the embedding of its own precision, or else the nearest', () => {
  const names = ['decoder_model_merged', 'embed_tokens', 'vision_encoder', 'embed_tokens_q4'];
  names.push('decoder_model_merged_q4f16', 'decoder_model_merged_fp16', 'model_q4');
  const files = names.map((name) => ({ path: `${name}.onnx`, size: 1 }));
  files.push({ path: 'embed_tokens_q4.onnx_data', size: 1 });
  const weights = layoutsIn(files, '').map((each) => each.weights.map(({ path }) => path));
  expect(weights.sort()).toEqual([
    ['decoder_model_merged.onnx', 'embed_tokens.onnx'],
    ['decoder_model_merged_fp16.onnx', 'embed_tokens.onnx'],
    ['decoder_model_merged_q4f16.onnx', 'embed_tokens_q4.onnx', 'embed_tokens_q4.onnx_data'],
    ['model_q4.onnx'],
  ]);
});

test('a hub, a URL, a folder and picked files give the same model', async () => {
  const hub = await startHub(FILES);
  const options = { hub: { endpoint: hub.url }, store: diskStore(scratchFolder()) };
  const remote = (address) => remoteExports(parseAddress(address), options);
  const picked = Object.entries(FILES).map(([path, bytes]) => [`./a/${path}`, new Blob([bytes])]);
  const { fingerprint } = await readExport(onDisk);
  for (const found of [
    await remote(REPOSITORY),
    await remote(hub.folderUrl),
    await remote(hub.folderUrl + DECODER),
    await diskExports(fixtureFolder(NAME)),
    await pickedExports(new Map(picked), './a/'),
  ]) {
    expect(found).toMatchObject([{ path: DECODER }]);
    const parts = Object.keys(FILES).filter((path) => /decoder|embed/.test(path));
    expect(found[0].bytes).toBe(Buffer.concat(parts.map((path) => FILES[path])).length);
    const read = await readExport(await chosen(found).open());
    expect(read.graph.inputs).not.toContain('inputs_embeds');
    expect(read.fingerprint).toBe(fingerprint);
  }
  expect(hub.rangesOf(VISION)).toEqual([]);

  await hub.close();
  const cached = await chosen(await remote(REPOSITORY)).open();
  expect((await readExport(cached)).fingerprint).toBe(fingerprint);
});

test('an embedding that is missing, or is something else, is named', async () => {
  const reading = (instead) =>
    readExport({ ...onDisk, read: (path) => (path === EMBEDDING ? instead() : onDisk.read(path)) });
  await expect(reading(async () => null)).rejects.toThrow(`has no ${EMBEDDING}`);
  await expect(reading(() => onDisk.read(DECODER))).rejects.toThrow(
    `${EMBEDDING} has no output of that name`,
  );
});
