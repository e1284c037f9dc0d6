import type { ReactNode } from 'react';
import { plural } from '../../format.ts';
import { useRun } from '../../state/run/store.ts';

/** Where the work runs, as the worker reports it and not as the settings ask. */
export function DeviceBadge(): ReactNode {
  const started = useRun((run) => run.started);
  return (
    <div className="device-badge caption" role="group" aria-label="Where it runs">
      {started ? (
        <>
          <p>
            <span>
              Model:{' '}
              {started.devices.model === 'webgpu'
                ? 'WebGPU'
                : `WebAssembly, ${plural(started.devices.threads, 'thread')}`}
            </span>{' '}
            <span>
              Objective:{' '}
              {started.devices.objective === 'webgpu' ? 'WGSL on WebGPU' : 'float64 on the CPU'}
            </span>
          </p>
          <p>
            {started.name}
            {started.teacher && `, taught by ${started.teacher.name}`}
            {started.devices.adapter && ` · ${started.devices.adapter}`}. {started.devices.reason}
          </p>
        </>
      ) : (
        <p>Everything runs in this tab. Once the model has loaded, this says on which device.</p>
      )}
    </div>
  );
}
