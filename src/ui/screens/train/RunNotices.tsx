import type { ReactNode } from 'react';
import { teacherDecay } from '../../../runs/teacher-decay.ts';
import { SETTINGS } from '../../../settings/table.ts';
import { Button } from '../../controls/Button.tsx';
import { Notice } from '../../controls/Notice.tsx';
import { reset, resume, train } from '../../state/run/actions.ts';
import { settingsAwaitingReset, useRun } from '../../state/run/store.ts';
import { usePacedRun } from '../../state/run/use-paced-run.ts';
import { changeSettings, useSettings } from '../../state/settings.ts';
import { DecayNotice } from './branches/DecayNotice.tsx';
import { diagnose } from './diagnose.ts';

function restart(): void {
  reset();
  train();
}

const RESTART = <Button onClick={restart}>Restart</Button>;

function Failure({ cause }: { cause: string }): ReactNode {
  const savedId = useRun((run) => run.savedId);
  const mayUseGpu = useRun(({ config, started }) =>
    started ? started.devices.objective === 'webgpu' : config?.backend === 'webgpu',
  );
  const onCpu = (): void => {
    if (savedId) return resume(savedId, { backend: 'cpu' });
    changeSettings({ backend: 'cpu' });
    restart();
  };
  const actions = (
    <div className="notice-actions">
      {savedId && <Button onClick={() => resume(savedId)}>Resume</Button>}
      {mayUseGpu && <Button onClick={onCpu}>{savedId ? 'Resume' : 'Train'} on the CPU</Button>}
      {RESTART}
    </div>
  );
  return (
    <Notice tone="error" title="The run stopped." action={actions}>
      {cause}
    </Notice>
  );
}

/** Faults, settings that wait for a reset, and what the metrics say has gone wrong. */
export function RunNotices(): ReactNode {
  const metrics = usePacedRun()?.history.metrics ?? [];
  const failure = useRun((run) => run.failure);
  const forks = useRun((run) => run.record?.forks);
  const begun = useRun((run) => run.config);
  const now = useSettings((settings) => settings.config);
  const waiting = begun ? settingsAwaitingReset(begun, now).map((key) => SETTINGS[key].label) : [];
  const decay = begun && failure === null && teacherDecay(metrics, begun, forks);
  return (
    <>
      {failure !== null && <Failure cause={failure} />}
      {failure === null && waiting.length > 0 && (
        <Notice
          tone="info"
          title={`Changed for the next run: ${waiting.join(', ')}.`}
          action={RESTART}
        >
          Only alpha, rho and the number of steps can change during a run. A branch can change the
          teacher’s rule too.
        </Notice>
      )}
      {decay && <DecayNotice decay={decay} />}
      {begun &&
        diagnose(metrics, begun).map(({ title, advice }) => (
          <Notice key={title} tone="warning" title={title}>
            {advice}
          </Notice>
        ))}
    </>
  );
}
