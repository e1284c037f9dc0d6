import { type ReactNode, useMemo } from 'react';
import { useShallow } from 'zustand/react/shallow';
import { layered } from '../../../../settings/choices.ts';
import type { RunConfig, SettingKey } from '../../../../settings/config.ts';
import { type EvalSet, readEvalSets } from '../../../../tasks/eval-sets.ts';
import { Button } from '../../../controls/Button.tsx';
import { Notice } from '../../../controls/Notice.tsx';
import { plural } from '../../../format.ts';
import {
  type DataState,
  isDownloadable,
  questionSetsIn,
  removeEvalSet,
  titleOf,
  useData,
  useLoadedEvalSet,
} from '../../../state/data/store.ts';
import { useSettings } from '../../../state/settings.ts';
import { useAsync } from '../../../use-async.ts';
import { openDialog } from './draft.ts';

/** These decide which questions a run trains on, and which it is scored on. */
const DECIDING: SettingKey[] = [
  'task',
  'data',
  'facts',
  'alsoEval',
  'seed',
  'steps',
  'questionsPerStep',
];

function Row({ set }: { set: EvalSet }): ReactNode {
  const { name, source } = set;
  const count = useLoadedEvalSet(set)?.reading.sets.questions.length;
  const toLoad = isDownloadable(source) ? 'Download' : 'Open the file';
  return (
    <li>
      <p className="data-name">
        Also scored <span className="muted">{name}</span>
      </p>
      <Button variant="quiet" aria-label={`Remove ${name}`} onClick={() => removeEvalSet(name)}>
        Remove
      </Button>
      <p className="caption">
        {titleOf(source)}, {count ? plural(count, 'question') : 'not loaded'}
      </p>
      {!count && (
        <Button
          aria-haspopup="dialog"
          aria-label={`${toLoad} for ${name}`}
          onClick={() => openDialog(source, { name, replaces: name })}
        >
          {toLoad}
        </Button>
      )}
    </li>
  );
}

/** The tasks are loaded only now, as most runs have no further set. */
async function warningsFor(settings: Partial<RunConfig>, loaded: DataState): Promise<string[]> {
  const { overlapWarnings } = await import('../../../../train/batch/question-source.ts');
  const { config } = layered(settings);
  return overlapWarnings(config, questionSetsIn(loaded, config));
}

function Overlap(): ReactNode {
  // Not the whole configuration, or a large set would be searched at each move of a slider.
  const settings = useSettings(
    useShallow(({ config }) => Object.fromEntries(DECIDING.map((key) => [key, config[key]]))),
  );
  const loaded = useData();
  const find = useMemo(() => () => warningsFor(settings, loaded), [settings, loaded]);
  // It fails while a set is not loaded, which that set's row says.
  const warnings = useAsync(find)?.value ?? [];
  return (
    warnings.length > 0 && (
      <Notice tone="warning" title="Some questions are shared.">
        {warnings.join(' ')}
      </Notice>
    )
  );
}

/** The further sets that the student is scored on. */
export function EvalSets(): ReactNode {
  const sets = readEvalSets(useSettings(({ config }) => config.alsoEval));
  return (
    <>
      {sets.length > 0 && (
        <>
          <ul className="eval-sets" aria-label="Further evaluation sets">
            {sets.map((set) => (
              <Row key={set.name} set={set} />
            ))}
          </ul>
          <Overlap />
        </>
      )}
      <div className="data-actions">
        <Button aria-haspopup="dialog" onClick={() => openDialog(undefined, { name: '' })}>
          Add an evaluation set
        </Button>
      </div>
    </>
  );
}
