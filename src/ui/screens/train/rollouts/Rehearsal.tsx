import type { ReactNode } from 'react';
import { Fold } from '../../../controls/Fold.tsx';
import { Panel } from '../../../controls/Panel.tsx';
import { plural } from '../../../format.ts';
import { usePacedRun } from '../../../state/run/use-paced-run.ts';
import './rollouts.css';

/** The prompts on which the student is held to the initial model, and its latest answers to some. */
export function Rehearsal(): ReactNode {
  const rehearsal = usePacedRun()?.history.rehearsal;
  if (!rehearsal) return null;
  const { prompts, responses } = rehearsal;
  return (
    <Panel title="Rehearsal" className="rehearsal">
      <p className="caption">
        In the latest step the <span className="student">student</span> also answered these, and was
        pulled toward the <span className="reference">initial model</span> on them.
      </p>
      <dl>
        {responses.map(({ prompt, response }, index) => (
          <div key={index}>
            <dt className="muted">{prompt}</dt>
            <dd>{response}</dd>
          </div>
        ))}
      </dl>
      <Fold title={`All ${plural(prompts.length, 'prompt')}`}>
        {(wasOpened) =>
          wasOpened && (
            <ul tabIndex={0} aria-label="Rehearsed prompts">
              {prompts.map((prompt, index) => (
                <li key={index}>{prompt}</li>
              ))}
            </ul>
          )
        }
      </Fold>
    </Panel>
  );
}
