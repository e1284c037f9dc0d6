// The `cache` command: lists and deletes downloaded models.
import { Command } from 'commander';
import { InputError, messageOf } from '../../common/errors.ts';
import { type CachedModel, cachedModels, deleteModel } from '../../hub/cache.ts';
import { formatBytes } from '../../hub/sizes.ts';
import { cacheDirectory, diskStore } from '../../node/disk-store.ts';

async function list({ json }: { json?: true }): Promise<void> {
  const models = await cachedModels(diskStore());
  if (!json) console.error(`${models.length || 'None'} in ${cacheDirectory()}`);
  for (const { address, storedBytes: bytes, totalBytes, isComplete: complete } of models) {
    const rest = complete ? '' : ` (incomplete, of ${formatBytes(totalBytes)})`;
    console.log(
      json
        ? JSON.stringify({ model: address, bytes, totalBytes, complete })
        : `${formatBytes(bytes).padStart(9)}  ${address}${rest}`,
    );
  }
}

function named(models: CachedModel[], name: string): CachedModel[] {
  const folder = name.replace(/\/?$/, '/');
  const found = models.filter(({ address }) => address === name || address.startsWith(folder));
  if (found.length > 0) return found;
  throw new InputError(`${name} is not in the cache. "cache list" shows what is.`);
}

async function remove(names: string[], { all }: { all?: true }): Promise<void> {
  if (names.length > 0 === Boolean(all)) throw new InputError('Give either models or --all.');
  const store = diskStore();
  const models = await cachedModels(store);
  for (const model of new Set(all ? models : names.flatMap((name) => named(models, name)))) {
    await deleteModel(store, model).catch((error: unknown) => {
      throw new InputError(`${model.address} cannot be deleted (${messageOf(error)}).`);
    });
    console.log(`Deleted ${model.address} (${formatBytes(model.storedBytes)}).`);
  }
}

export function cacheCommand(): Command {
  const command = new Command('cache')
    .description('list or delete downloaded models')
    .exitOverride();
  command
    .command('list', { isDefault: true })
    .description('list the downloaded models, with their sizes')
    .option('--json', 'a JSON line each')
    .action(list);
  command
    .command('delete')
    .description('delete some, or all')
    .argument('[models...]', 'names that cache list prints; a hub id means all of its exports')
    .option('--all', 'every model')
    .action(remove);
  return command;
}
