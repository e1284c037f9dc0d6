// A model's text must not steer the terminal, nor reorder what is printed around it.

const UNSAFE = /(?![\n\t])[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu;

/** With control characters spelt as JSON spells them. Line breaks and tabs stay. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** `JSON.stringify` alone leaves the controls from U+007F on as they are. */
export const jsonLine = (value: unknown): string => printable(JSON.stringify(value));

/** Each text beside its label. Its later lines are indented, so that none can pass for a label. */
export function labelledTexts(texts: [label: string, text: string][]): string {
  const width = 2 + Math.max(...texts.map(([label]) => label.length));
  return texts
    .map(([label, text]) => {
      const lines = printable(text.replaceAll('\r\n', '\n').trimEnd() || '(empty)').split('\n');
      return label.padEnd(width) + lines.join(`\n${' '.repeat(width)}`);
    })
    .join('\n');
}
