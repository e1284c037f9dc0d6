import { type ReactNode, useCallback } from 'react';
import { messageOf } from '../../../../common/errors.ts';
import type { CachedModel } from '../../../../hub/cache.ts';
import { formatBytes } from '../../../../hub/sizes.ts';
import type { ModelSource } from '../../../../worker/protocol.ts';
import { Button } from '../../../controls/Button.tsx';
import { Notice } from '../../../controls/Notice.tsx';
import type { SmallerChoice } from '../../../state/memory/ladder.ts';
import { loadChosenModel } from '../../../state/models/actions.ts';
import { modelSourceFor, showDialog, useModels } from '../../../state/models/store.ts';
import { changeSettings } from '../../../state/settings.ts';
import { useAsync } from '../../../use-async.ts';
import { FaultNotice } from '../FaultNotice.tsx';

async function findCached(model: string): Promise<CachedModel | undefined> {
  const models = await (await import('../../../state/models/cached.ts')).listCached();
  const folder = model.replace(/\/?$/, '/');
  const matches = models.filter(({ address }) => address === model || address.startsWith(folder));
  return matches.find(({ isComplete }) => isComplete) ?? matches[0];
}

function nextStep(source: ModelSource, cached?: CachedModel): { action: string; text: string } {
  if (!('remote' in source)) return { action: 'Load', text: 'It is read from your folder.' };
  const { host } = new URL(source.remote.kind === 'url' ? source.remote.url : source.hub);
  if (cached?.isComplete) {
    return {
      action: 'Load',
      text: `It is in the cache; loading may ask ${host} whether it has changed.`,
    };
  }
  if (!cached?.storedBytes) {
    return { action: 'Download', text: `This button, or starting a run, fetches it from ${host}.` };
  }
  const { storedBytes, totalBytes } = cached;
  return {
    action: 'Resume',
    text: `${formatBytes(storedBytes)} of ${formatBytes(totalBytes)} are in the cache. The rest comes from ${host}.`,
  };
}

function sourceOrFault(model: string): ModelSource | string {
  try {
    return modelSourceFor({ model });
  } catch (error) {
    return messageOf(error);
  }
}

/** The chosen model before the user has asked for it, or after a cancelled or failed load. */
export function Unloaded({ model }: { model: string }): ReactNode {
  const { failure } = useModels();
  const cached = useAsync(useCallback(() => findCached(model), [model]));
  const source = sourceOrFault(model);
  if (typeof source === 'string') {
    const choose = <Button onClick={() => showDialog('folder')}>Choose</Button>;
    return (
      <Notice tone="warning" title="The model cannot be opened." action={choose}>
        {source}
      </Notice>
    );
  }
  const load = (): void => void loadChosenModel();
  if (failure?.model === model) {
    const loadSmaller = (choice: SmallerChoice): void => {
      changeSettings(choice.changes);
      load();
    };
    return (
      <FaultNotice title="The model did not load." fault={failure.fault} onSmaller={loadSmaller}>
        <Button onClick={load}>Try again</Button>
      </FaultNotice>
    );
  }
  const { action, text } = nextStep(source, cached?.value);
  return (
    <Notice
      tone="info"
      title="The model is not loaded."
      action={<Button onClick={load}>{action}</Button>}
    >
      {cached && text}
    </Notice>
  );
}
