import { unlessInterrupted } from '../../src/common/interrupt.ts';
import { urlFiles } from '../../src/model/load/files.ts';
import { loadModel } from '../../src/model/load/load.ts';

/** The tests of the GPU add no weights, and would take a software adapter hours. */
export async function loadUpToTheTests(folder: string, graphPath: string): Promise<void> {
  const controller = new AbortController();
  await unlessInterrupted(
    loadModel(
      { ...urlFiles(`/real/${folder}/`), graphPath },
      {
        placement: 'webgpu',
        signal: controller.signal,
        onProgress: ({ stage }) => stage === 'testing' && controller.abort(),
      },
    ),
  );
}
