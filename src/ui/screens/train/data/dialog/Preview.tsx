import type { ReactNode } from 'react';
import type { Question } from '../../../../../tasks/task.ts';

const ROWS = 5;
const KEPT_AT_EACH_END = 250;

/** The middle goes, since a long prompt often has its question or its options last. */
function abridged(text: string): string {
  if (text.length <= 2 * KEPT_AT_EACH_END) return text.trim();
  return `${text.slice(0, KEPT_AT_EACH_END).trim()} […] ${text.slice(-KEPT_AT_EACH_END).trim()}`;
}

const nameOf = (tool: Record<string, unknown>): string => (tool.function as { name: string }).name;

export function Preview({ questions }: { questions: Question[] }): ReactNode {
  return (
    <table className="data-preview">
      <caption className="caption">
        {questions.length > ROWS ? `The first ${ROWS} rows` : 'The rows'}, as they were understood
      </caption>
      <thead>
        <tr>
          <th>Question</th>
          <th>Answer</th>
        </tr>
      </thead>
      <tbody>
        {questions
          .slice(0, ROWS)
          .map(({ kind, prompt, answer, accepted = [], solution = '', tests, tools }, index) => (
            <tr key={index}>
              <td>
                {abridged(prompt)}
                {tools && (
                  <div className="caption">Tools: {abridged(tools.map(nameOf).join(', '))}</div>
                )}
              </td>
              <td>
                {tests
                  ? 'A program that passes the tests'
                  : abridged([answer, ...accepted].join(' | ') || solution)}
                <div className="caption">{answer || tests ? kind : 'no answer to check'}</div>
              </td>
            </tr>
          ))}
      </tbody>
    </table>
  );
}
