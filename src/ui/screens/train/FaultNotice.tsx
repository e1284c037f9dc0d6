import type { ReactNode } from 'react';
import { loadOf } from '../../../worker/remote-run.ts';
import { Button } from '../../controls/Button.tsx';
import { Notice } from '../../controls/Notice.tsx';
import type { Fault } from '../../state/memory/fault.ts';
import type { SmallerChoice } from '../../state/memory/ladder.ts';
import { useSettings } from '../../state/settings.ts';

const NOTHING_SMALLER =
  'There is no smaller choice to offer. Close other tabs and programs, or shorten the responses.';

interface Props {
  title: string;
  fault: Fault;
  onSmaller: (choice: SmallerChoice) => void;
  /** What taking the choice means for the work that stopped. */
  consequence?: (choice: SmallerChoice) => string;
  /** The buttons for any fault. */
  children?: ReactNode;
}

/** Why some work stopped. Where memory may have run out, it offers the next smaller choice. */
export function FaultNotice({ title, fault, onSmaller, consequence, children }: Props): ReactNode {
  const load = useSettings(({ config }) => loadOf(config));
  // Once the user has chosen another model, the offer would undo that.
  const memory = fault.memory?.load === load ? fault.memory : undefined;
  if (!memory) {
    const actions = children && <div className="notice-actions">{children}</div>;
    return (
      <Notice tone="error" title={title} action={actions}>
        {fault.message}
      </Notice>
    );
  }
  const { lack, smaller } = memory;
  return (
    <Notice tone="error" title={title}>
      {fault.message}
      <div className="memory-offer">
        <p>
          {lack === 'possible' && 'Too little memory is a common cause. '}
          {smaller ? `${smaller.effect} ${consequence?.(smaller) ?? ''}` : NOTHING_SMALLER}
        </p>
        <div className="notice-actions">
          {smaller && (
            <Button
              variant={lack === 'likely' ? 'primary' : undefined}
              onClick={() => onSmaller(smaller)}
            >
              {smaller.label}
            </Button>
          )}
          {children}
        </div>
      </div>
    </Notice>
  );
}
