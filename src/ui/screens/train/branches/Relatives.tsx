import type { ReactNode } from 'react';
import { Swatch } from '../../../charts/Swatch.tsx';
import { Button } from '../../../controls/Button.tsx';
import { resume } from '../../../state/run/actions.ts';
import { branchLabel, useRelatives } from '../../../state/run/relatives.ts';
import { useRun } from '../../../state/run/store.ts';
import '../../../charts/charts.css';

/** The key to the other branches' lines. */
export function Relatives(): ReactNode {
  const relatives = useRelatives();
  const own = useRun(({ record }) => record && branchLabel(record));
  if (relatives.length === 0) return null;
  return (
    <ul className="chart-legend caption" aria-label="Branches">
      <li>
        <Swatch colour="var(--student)" />
        Shown: {own}
      </li>
      {relatives.map(({ record, label, dash }) => (
        <li key={record.id}>
          <Swatch colour="var(--other-branch)" dash={dash} />
          {label}
          <Button
            variant="quiet"
            aria-label={`Open ${label}`}
            onClick={() => resume(record.id, {}, 0)}
          >
            Open
          </Button>
        </li>
      ))}
    </ul>
  );
}
