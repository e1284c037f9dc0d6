import type { ReactNode } from 'react';
import { isUndecided } from '../../../../tasks/verdict.ts';
import type { RolloutReport } from '../../../../train/report/report.ts';

export function TeacherContext({ rollout }: { rollout: RolloutReport }): ReactNode {
  const { teacherContext: context, prompt, verdict } = rollout;
  if (rollout.given)
    return (
      <p className="muted">
        Nothing: supervised training imitates the solution, and has no teacher.
      </p>
    );
  if (isUndecided(verdict)) {
    return (
      <p className="muted">
        {verdict.feedback} This rollout is left out of the scores and the loss.
      </p>
    );
  }
  if (context === null) {
    return (
      <p className="muted">
        Nothing: this rollout got no feedback, so the teacher had no lesson to give on it.
      </p>
    );
  }
  // The question is dimmed, so that what the teacher alone sees stands out, on either side of it.
  const start = Math.max(0, context.indexOf(prompt));
  const end = context.includes(prompt) ? start + prompt.length : 0;
  return (
    <pre className="teacher-context" tabIndex={0}>
      {context.slice(0, start)}
      <span className="muted">{context.slice(start, end)}</span>
      {context.slice(end)}
    </pre>
  );
}
