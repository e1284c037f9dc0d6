import type { ReactNode } from 'react';
import type { DownloadProgress } from '../../../../hub/remote.ts';
import { formatBytes } from '../../../../hub/sizes.ts';
import { cancelLoads, loadOf } from '../../../../worker/remote-run.ts';
import { Notice } from '../../../controls/Notice.tsx';
import { type Underway, underway, useModels } from '../../../state/models/store.ts';
import { useSettings } from '../../../state/settings.ts';
import './models.css';
import { Meter } from './Meter.tsx';
import { RecommendedSettings } from './RecommendedSettings.tsx';
import { Unloaded } from './Unloaded.tsx';

const TITLES: Record<Underway['stage'], string> = {
  finding: 'Finding the model’s files',
  downloading: 'Downloading',
  reading: 'Reading the weights',
  checking: 'Running the untouched export, to compare',
  preparing: 'Preparing the forward and backward passes',
  testing: 'Testing that this GPU computes the model correctly',
};

function downloadDetail({ path, bytes, totalBytes, bytesPerSecond }: DownloadProgress): string {
  const share = `${path} · ${formatBytes(bytes)} of ${formatBytes(totalBytes)}`;
  if (!bytesPerSecond) return share;
  const seconds = (totalBytes - bytes) / bytesPerSecond;
  const left = seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
  return `${share} · ${formatBytes(bytesPerSecond)}/s · ${left} left`;
}

function Loading({ load, status }: { load: string; status: Underway }): ReactNode {
  const measure =
    status.stage === 'downloading'
      ? { done: status.bytes / (status.totalBytes || 1), detail: downloadDetail(status) }
      : { done: (status.stage !== 'finding' && status.done) || undefined };
  const title =
    status.stage !== 'finding' && status.ofTeacher
      ? `Teacher: ${status.stage === 'preparing' ? 'Preparing the forward pass' : TITLES[status.stage]}`
      : TITLES[status.stage];
  return <Meter title={title} {...measure} onCancel={() => cancelLoads(load)} />;
}

function Note({ text }: { text: string }): ReactNode {
  const [title, ...rest] = text.split(/(?<=\.) /);
  return (
    <Notice tone="info" title={title}>
      {rest.join(' ')}
    </Notice>
  );
}

/** How the model's loading goes, and what the user can do about it. */
export function LoadProgress(): ReactNode {
  const load = useSettings(({ config }) => loadOf(config));
  const { loads, dialog } = useModels();
  const state = loads.get(load);
  const isAwaited = load !== 'bundled' && (!state || state.status.stage === 'stopped');
  return (
    <>
      {underway({ loads }).map(([each, status]) => (
        <Loading key={each} load={each} status={status} />
      ))}
      {/* The dialog can change what the cache holds, so that is looked at anew once it closes. */}
      {isAwaited && <Unloaded key={String(dialog === null)} />}
      {state?.notes.map((note) => (
        <Note key={note} text={note} />
      ))}
      <RecommendedSettings />
    </>
  );
}
