// The loss that the user typed into the page's editor. It runs only in workers.
import { InputError, messageOf } from '../common/errors.ts';
import { type OwnLoss, ownLoss } from '../train/losses/own.ts';

const NAME = 'Your loss';

export async function importLoss(source: string): Promise<OwnLoss> {
  const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  let module: unknown;
  try {
    module = await import(/* @vite-ignore */ url);
  } catch (error) {
    throw new InputError(`${NAME} cannot be loaded: ${messageOf(error)}`);
  } finally {
    URL.revokeObjectURL(url);
  }
  return ownLoss(module, NAME);
}
