// Checks one typed loss, and answers with what it exports or with why it cannot be used.
import { messageOf } from '../../../../common/errors.ts';
import { importLoss } from '../../../../worker/typed-loss.ts';
import type { Finding } from './check.ts';

const post = (finding: Finding): void => self.postMessage(finding);

self.onmessage = async ({ data: source }: MessageEvent<string>) => {
  try {
    post({ hasLoss: (await importLoss(source)).divergence !== undefined });
  } catch (error) {
    post({ problem: messageOf(error) });
  }
};
