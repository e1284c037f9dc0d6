import type { ReactNode } from 'react';
import { Panel } from '../../../controls/Panel.tsx';
import { useSettings } from '../../../state/settings.ts';

/** Stands in for the rollouts until there are some. */
export function HowAStepWorks(): ReactNode {
  const isSeparate = useSettings(({ config }) => config.teacherModel !== '');
  return (
    <Panel title="What a step of SR-OPSD does">
      <ol className="step-outline prose">
        <li>
          The <b className="student">student</b> answers a few questions several times each, and a
          checker marks these rollouts.
        </li>
        <li>
          The <b className="teacher">teacher</b>,{' '}
          {isSeparate ? 'a separate, frozen model' : 'a slow average of the student'}, rereads each
          rollout with feedback, such as a right answer.
        </li>
        <li>
          At every token, alpha blends the teacher with the frozen{' '}
          <b className="reference">reference</b> to make a <b className="target">target</b>.
        </li>
        <li>The student moves toward the target, down a Rényi divergence whose order is rho.</li>
      </ol>
      <p className="caption">Press Train or Step, and the rollouts will appear here.</p>
    </Panel>
  );
}
