import { type ReactNode, useState } from 'react';
import { Button } from '../../../controls/Button.tsx';
import { Field } from '../../../controls/Field.tsx';
import { Fold } from '../../../controls/Fold.tsx';
import { Switch } from '../../../controls/Switch.tsx';
import { saveFile } from '../../../save-file.ts';
import { editLoss, LOSS_FILE, typedLoss, useOwnLoss } from '../../../state/own-loss.ts';
import { useRun } from '../../../state/run/store.ts';
import { useAction } from '../../../use-action.ts';
import { checkLoss, type Finding } from './check.ts';
import { EXAMPLES } from './examples.ts';
import './own-loss.css';

const HELP =
  'A JavaScript module that exports loss, in place of the divergence, or weights for the tokens, or both. It runs in this tab’s worker, and goes into no link or saved run.';

function Verdict({ finding }: { finding: Finding }): ReactNode {
  if ('problem' in finding) return <p role="alert">{finding.problem}</p>;
  return (
    <p role="note">
      {finding.hasLoss
        ? 'The gradient agrees with finite differences. This loss is computed on the CPU.'
        : 'It has weights only, so there is no gradient to check.'}
    </p>
  );
}

export function OwnLoss(): ReactNode {
  const state = useOwnLoss();
  const { source, isOn } = state;
  const [checked, setChecked] = useState<{ source: string; finding: Finding }>();
  const checking = useAction();
  const check = (): void =>
    checking.run(async () => setChecked({ source, finding: await checkLoss(source) }));
  const fingerprint = typedLoss(state)?.identity.fingerprint;
  const awaitsReset = useRun(({ record }) => record && record.loss?.fingerprint !== fingerprint);
  const examples = Object.entries(EXAMPLES).filter(
    ([name]) => !new RegExp(`export\\s+\\w+\\s+${name}\\b`).test(source),
  );
  return (
    <Fold title="Your own loss" note={isOn ? 'on' : undefined}>
      <div className="own-loss">
        <Field label="Code" help={HELP} value={source}>
          {(input) => (
            <textarea
              {...input}
              className="wide"
              rows={source ? 13 : 3}
              wrap="off"
              spellCheck={false}
              autoCapitalize="off"
              value={source}
              onChange={(event) => editLoss(event.target.value)}
            />
          )}
        </Field>
        <div className="own-loss-actions">
          {examples.map(([name, example]) => (
            <Button key={name} onClick={() => editLoss(source ? `${source}\n${example}` : example)}>
              Add example {name}
            </Button>
          ))}
          <Button disabled={!source || checking.isWaiting} onClick={check}>
            Check
          </Button>
          <Button disabled={!source} onClick={() => saveFile(LOSS_FILE, new Blob([source]))}>
            Save as {LOSS_FILE}
          </Button>
        </div>
        <div className="caption" aria-live="polite">
          {checked?.source === source && <Verdict finding={checked.finding} />}
        </div>
        <Switch
          label="Train with it"
          help={
            awaitsReset ? 'The run on screen keeps the loss that it has. Press Reset.' : undefined
          }
          checked={isOn}
          disabled={!source && !isOn}
          onChange={(wanted) => {
            useOwnLoss.setState({ isOn: wanted });
            if (wanted) check();
          }}
        />
      </div>
    </Fold>
  );
}
