import type { ReactNode } from 'react';
import { describeCourse } from '../../../runs/course.ts';
import { statedValues } from '../../../settings/choices.ts';
import { CopyButton } from '../../controls/CopyButton.tsx';
import { Panel } from '../../controls/Panel.tsx';
import { cliCommand } from '../../state/command.ts';
import { areReadAlike, useData } from '../../state/data/store.ts';
import { writeLink } from '../../state/link.ts';
import { useOwnLoss } from '../../state/own-loss.ts';
import { useRun } from '../../state/run/store.ts';
import { useSettings } from '../../state/settings.ts';

export function Reproduce(): ReactNode {
  const choices = useSettings((settings) => settings.choices);
  const changes = useRun(({ record }) => record && describeCourse(record).join('; '));
  const isAlike = areReadAlike(choices, useData());
  const hasOwnLoss = useOwnLoss(({ isOn }) => isOn);
  const command = cliCommand(['train'], statedValues(choices));
  return (
    <Panel title="Reproduce these settings" className="reproduce">
      <div>
        <code>{command}</code>
        <CopyButton text={command} label="Copy command" />
        <CopyButton
          text={new URL(writeLink('train', choices), location.href).href}
          label="Copy link"
        />
      </div>
      <p className="caption">
        The same settings give the same numbers on the same back end.
        {hasOwnLoss && ' Your own loss is in no link. Save it from its editor for the command.'}
        {!isAlike &&
          ' The files were read here in different ways, but the command reads them all as the first.'}
        {changes &&
          ` The run above changed on the way (${changes}), which the link and the command do not replay.`}
      </p>
    </Panel>
  );
}
