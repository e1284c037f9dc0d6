import { type ReactNode, useCallback } from 'react';
import {
  GRANITE_350M,
  PINNED_MODELS,
  type PinnedModel,
  SMOLLM2_135M,
  SMOLLM2_360M,
} from '../../../../../hub/pinned.ts';
import { Button } from '../../../../controls/Button.tsx';
import { Panel } from '../../../../controls/Panel.tsx';
import { useModels } from '../../../../state/models/store.ts';
import { chooseInDialog } from '../../../../state/models/teacher.ts';
import { useAsync } from '../../../../use-async.ts';
import { surveyMenu } from './surveys.ts';
import { Variants } from './Variants.tsx';

const ABOUT = new Map([
  [SMOLLM2_135M, 'Start here: it learns a few new facts while you watch.'],
  [SMOLLM2_360M, 'Its larger sibling, with nearly three times the weights.'],
  [GRANITE_350M, 'In float32, a tab without a GPU needs 5 GiB to load it.'],
]);

function Entry({ model }: { model: PinnedModel }): ReactNode {
  const hub = useModels((models) => new URL(models.hub).host);
  const isStudent = useModels((models) => models.choosing === 'student');
  const outcome = useAsync(useCallback(() => surveyMenu(model), [model]));
  const { label, repository, revision, hasBeenRun } = model;
  const tried = hasBeenRun ? 'Tested with its real weights' : 'Not tested with its real weights';
  return (
    <Panel
      title={label}
      aside={
        <span className="tried caption" data-run={hasBeenRun}>
          {tried}
        </span>
      }
    >
      <p className="muted">
        {isStudent && ABOUT.get(model)} {repository} from {hub}, at revision {revision.slice(0, 7)}.
        The download is checked against its SHA-256.
      </p>
      <Variants outcome={outcome} />
    </Panel>
  );
}

export function MenuTab(): ReactNode {
  return (
    <>
      <Panel title="Bundled">
        <p className="muted">A tiny model with Qwen3’s architecture, which comes with the page.</p>
        <Button onClick={() => chooseInDialog('bundled')}>Use the bundled model</Button>
      </Panel>
      {PINNED_MODELS.map((model) => (
        <Entry key={model.repository} model={model} />
      ))}
    </>
  );
}
