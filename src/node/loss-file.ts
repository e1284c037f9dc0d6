// The ES module of `--loss`.
import { type OwnLoss, ownLoss } from '../train/losses/own.ts';
import { importUserModule, printingAside, type UserModule } from './user-module.ts';

export type LossFile = OwnLoss & Pick<UserModule, 'identity'>;

export async function loadLoss(path: string): Promise<LossFile> {
  const name = `The loss ${path}`;
  const { exports, identity } = await importUserModule(path, name);
  const { divergence, tokenWeights } = printingAside(() => ownLoss(exports, name));
  return {
    divergence: divergence && ((...given) => printingAside(() => divergence(...given))),
    tokenWeights: tokenWeights && ((...given) => printingAside(() => tokenWeights(...given))),
    identity,
  };
}
