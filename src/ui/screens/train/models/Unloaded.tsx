import { type ReactNode, useCallback, useMemo } from 'react';
import { messageOf } from '../../../../common/errors.ts';
import { maximum } from '../../../../common/lists.ts';
import type { CachedModel } from '../../../../hub/cache.ts';
import { PINNED_MODELS, pinnedAddress } from '../../../../hub/pinned.ts';
import { formatBytes } from '../../../../hub/sizes.ts';
import type { Pairing } from '../../../../model/runtime/machine.ts';
import { separateTeacher } from '../../../../settings/methods.ts';
import type { ModelPlace } from '../../../../worker/protocol.ts';
import { loadOf } from '../../../../worker/remote-run.ts';
import { Button } from '../../../controls/Button.tsx';
import { Notice } from '../../../controls/Notice.tsx';
import type { SmallerChoice } from '../../../state/memory/ladder.ts';
import { loadChosenModel } from '../../../state/models/actions.ts';
import { placeOf, ROLE_NAMES, showDialog, useModels } from '../../../state/models/store.ts';
import { changeSettings, useSettings } from '../../../state/settings.ts';
import { useAsync } from '../../../use-async.ts';
import { FaultNotice } from '../FaultNotice.tsx';

async function findCached(model: string): Promise<CachedModel | undefined> {
  const models = await (await import('../../../state/models/cached.ts')).listCached();
  const folder = model.replace(/\/?$/, '/');
  const matches = models.filter(({ address }) => address === model || address.startsWith(folder));
  return matches.find(({ isComplete }) => isComplete) ?? matches[0];
}

/** From the least that a button may do to the most. */
const ACTIONS = ['Load', 'Resume', 'Download'] as const;
const ROLES = ['student', 'teacher'] as const;

function nextStep(
  model: string,
  place: ModelPlace,
  cached?: CachedModel,
): { action: (typeof ACTIONS)[number]; text: string } {
  if ('url' in place) return { action: 'Load', text: 'It comes with the page.' };
  if ('files' in place) return { action: 'Load', text: 'It is read from your folder.' };
  const { host } = new URL(place.remote.kind === 'url' ? place.remote.url : place.hub);
  if (cached?.isComplete) {
    return {
      action: 'Load',
      text: `It is in the cache; loading may ask ${host} whether it has changed.`,
    };
  }
  if (!cached?.storedBytes) {
    const pin = PINNED_MODELS.find((each) => pinnedAddress(each) === model);
    const size = pin ? ` (${formatBytes(pin.files[0].size)})` : '';
    const text = `This button, or starting a run, fetches it from ${host}${size}.`;
    return { action: 'Download', text };
  }
  const { storedBytes, totalBytes } = cached;
  return {
    action: 'Resume',
    text: `${formatBytes(storedBytes)} of ${formatBytes(totalBytes)} are in the cache. The rest comes from ${host}.`,
  };
}

function placeOrFault(model: string, role: Pairing['role']): ModelPlace | string {
  try {
    return placeOf(model, role);
  } catch (error) {
    return messageOf(error);
  }
}

/** The chosen models before the user has asked for them, or after a cancelled or failed load. */
export function Unloaded(): ReactNode {
  const config = useSettings((settings) => settings.config);
  const [model, teacher] = [config.model, separateTeacher(config)];
  const models = useMemo(() => [model, teacher].filter(Boolean), [model, teacher]);
  const { failure } = useModels();
  const cached = useAsync(useCallback(() => Promise.all(models.map(findCached)), [models]));
  const steps = [];
  for (const [index, address] of models.entries()) {
    const role = ROLES[index];
    const place = placeOrFault(address, role);
    if (typeof place === 'string') {
      const choose = <Button onClick={() => showDialog('folder', role)}>Choose</Button>;
      return (
        <Notice tone="warning" title={`The ${ROLE_NAMES[role]} cannot be opened.`} action={choose}>
          {place}
        </Notice>
      );
    }
    steps.push(nextStep(address, place, cached?.value?.[index]));
  }
  const start = (): void => void loadChosenModel();
  if (failure?.load === loadOf(config)) {
    const loadSmaller = (choice: SmallerChoice): void => {
      changeSettings(choice.changes);
      start();
    };
    const title = teacher ? 'The models did not load.' : 'The model did not load.';
    return (
      <FaultNotice title={title} fault={failure.fault} onSmaller={loadSmaller}>
        <Button onClick={start}>Try again</Button>
      </FaultNotice>
    );
  }
  const action = ACTIONS[maximum(steps.map((step) => ACTIONS.indexOf(step.action)))];
  const [ofModel, ofTeacher] = steps.map(({ text }) => text);
  return (
    <Notice
      tone="info"
      title={teacher ? 'The model and its teacher are not loaded.' : 'The model is not loaded.'}
      action={<Button onClick={start}>{action}</Button>}
    >
      {cached && (teacher ? `Model: ${ofModel} Teacher: ${ofTeacher}` : ofModel)}
    </Notice>
  );
}
