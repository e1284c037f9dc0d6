import { type ReactNode, useRef, useState } from 'react';
import { sum } from '../../../../../common/lists.ts';
import type { CachedModel } from '../../../../../hub/cache.ts';
import { shownUrl } from '../../../../../hub/http.ts';
import { formatBytes } from '../../../../../hub/sizes.ts';
import { modelsIn } from '../../../../../worker/remote-run.ts';
import { Button } from '../../../../controls/Button.tsx';
import { Notice } from '../../../../controls/Notice.tsx';
import { plural } from '../../../../format.ts';
import { deleteCached, listCached } from '../../../../state/models/cached.ts';
import { underway, useModels } from '../../../../state/models/store.ts';
import { chooseInDialog } from '../../../../state/models/teacher.ts';
import { useAsync } from '../../../../use-async.ts';

function Row({ model, onDelete }: { model: CachedModel; onDelete: () => void }): ReactNode {
  const { address, files, storedBytes, totalBytes, isComplete } = model;
  const isBusy = useModels((state) =>
    underway(state).some(([load]) => modelsIn(load).some((each) => address.startsWith(each))),
  );
  const name = shownUrl(address);
  const action = isComplete ? 'Load' : 'Resume';
  return (
    <li className="spread">
      <p>
        <code>{name}</code>
        <span className="caption">
          {formatBytes(storedBytes)}
          {!isComplete && ` of ${formatBytes(totalBytes)}, incomplete`}
        </span>
      </p>
      <Button
        aria-label={`${action} ${name}`}
        disabled={isBusy || files.length === 0}
        onClick={() => chooseInDialog(address)}
      >
        {action}
      </Button>
      <Button aria-label={`Delete ${name}`} disabled={isBusy} onClick={onDelete}>
        Delete
      </Button>
    </li>
  );
}

function summaryOf(models: CachedModel[]): string {
  if (models.length === 0) return 'No model is cached.';
  const bytes = sum(models.map(({ storedBytes }) => storedBytes));
  return `This browser holds ${plural(models.length, 'model')} for this page, in ${formatBytes(bytes)}.`;
}

export function CacheTab(): ReactNode {
  const summary = useRef<HTMLParagraphElement>(null);
  const [list, setList] = useState(() => listCached);
  const outcome = useAsync(list);

  function remove(model: CachedModel): void {
    // The button that has the focus is about to go.
    summary.current?.focus();
    setList(() => () => deleteCached(model).then(listCached));
  }

  return (
    <>
      <p ref={summary} tabIndex={-1} aria-live="polite">
        {outcome?.value && summaryOf(outcome.value)}
      </p>
      {outcome?.failure !== undefined && (
        <Notice tone="error" title="The browser’s storage cannot be used.">
          Models still load, but are not cached. {outcome.failure}
        </Notice>
      )}
      <ul className="cached-models">
        {outcome?.value?.map((model) => (
          <Row key={model.folder} model={model} onDelete={() => remove(model)} />
        ))}
      </ul>
    </>
  );
}
