import type { ComponentProps, ReactNode } from 'react';
import { keeping } from '../../../../settings/choices.ts';
import type { RunConfig } from '../../../../settings/config.ts';
import { writeLink } from '../../../state/link.ts';
import { useView } from '../../../state/view.ts';

/** Opens the Train screen with a run's settings. */
export function SettingsLink({
  config,
  ...rest
}: { config: RunConfig } & ComponentProps<'a'>): ReactNode {
  return <a href={writeLink('train', keeping({}, config), useView())} {...rest} />;
}
