import { expect, test } from 'vitest';
import { loadModel } from '../../src/model/load.ts';
import { bundledFiles } from '../support/models.ts';

test('a loaded model has freed its file, without waiting for the collector', async () => {
  const buffers = [];
  async function read(path) {
    const blob = await bundledFiles.read(path);
    if (path !== bundledFiles.graphPath) return blob;
    buffers.push(await blob.arrayBuffer());
    return Object.assign(blob, { arrayBuffer: async () => buffers[0] });
  }
  const model = await loadModel({ ...bundledFiles, read }, { placement: 'cpu' });
  expect(buffers.map(({ detached }) => detached)).toEqual([true]);
  await model.release();
});
