import type { ReactNode } from 'react';
import type { Choices } from '../../settings/choices.ts';
import { Button } from '../controls/Button.tsx';
import { Notice } from '../controls/Notice.tsx';
import { useRoute } from '../state/address-bar.ts';
import { replaceSettings } from '../state/settings.ts';

const dismiss = (): void => useRoute.setState({ withheld: undefined });

async function takeUp(choices: Choices): Promise<void> {
  const { reset } = await import('../state/run/actions.ts');
  reset();
  replaceSettings(choices);
  dismiss();
}

/** Offers the settings of a link, or of an earlier page, that would have changed the run. */
export function WithheldSettings(): ReactNode {
  const withheld = useRoute((route) => route.withheld);
  if (!withheld) return null;
  return (
    <Notice tone="info" title="The settings stay as they are, since a run is under way.">
      This address had others, which would have changed the run. After a reset, it is still saved
      under Compare.
      <div className="notice-actions withheld-actions">
        <Button onClick={() => void takeUp(withheld)}>Reset the run and use them</Button>
        <Button variant="quiet" onClick={dismiss}>
          Dismiss
        </Button>
      </div>
    </Notice>
  );
}
