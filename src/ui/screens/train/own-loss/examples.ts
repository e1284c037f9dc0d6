export const EXAMPLES = {
  loss: `// The squared Hellinger distance.
// student and target are log-probabilities
// of the top K tokens, and of the tail.
export function loss({ student, target }) {
  const roots = student.map((q, i) =>
    Math.exp((q + target[i]) / 2));
  return {
    loss: 1 - roots.reduce((a, b) => a + b),
    // By each entry of student.
    gradient: roots.map((root) => -root / 2),
  };
}
`,
  weights: `// A weight for each token of a response:
// learn most where the student is unsure.
export function weights({ entropy }) {
  return entropy.map((nats) => 0.5 + nats);
}
`,
};
