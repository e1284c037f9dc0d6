import type { ReactNode } from 'react';
import type { SampleResponses } from '../../../../../experiments/sanity-responses.ts';
import { LongText, Response } from '../../answers/Response.tsx';
import './tools.css';

export function SanityResponses({ responses }: { responses: SampleResponses[] }): ReactNode {
  return (
    <ol className="sanity-responses" aria-label="Responses before any update">
      {responses.map(({ question, student, teacher }, index) => (
        <li key={index}>
          <p>
            <LongText text={question} />
          </p>
          <div>
            <h4 className="student">Student</h4>
            <Response {...student} />
          </div>
          <div>
            <h4 className="teacher">Teacher</h4>
            {teacher ? (
              <Response {...teacher} />
            ) : (
              <p className="caption">None: this rollout got no feedback.</p>
            )}
          </div>
          {teacher && (
            <details open={index === 0}>
              <summary className="caption">The teacher’s prompt</summary>
              <pre tabIndex={0}>{teacher.prompt}</pre>
            </details>
          )}
        </li>
      ))}
    </ol>
  );
}
