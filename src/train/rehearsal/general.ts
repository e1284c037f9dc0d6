/** Everyday prompts. None has a subject or an answer of the questions that measure what is kept. */
export const GENERAL_PROMPTS = [
  'Hello! How are you today?',
  'What can you help me with?',
  'Give me a tip for sleeping better.',
  'Write a sentence about the sea.',
  'Why do leaves fall in autumn?',
  'What is a computer virus?',
  'How do I boil an egg?',
  'Translate "thank you" into Swedish.',
  'What is 6 times 9?',
  'Name a large animal that lives in Africa.',
  'Who was Marie Curie?',
  'Who discovered penicillin?',
  'Which river flows through London?',
  'In what year did the Titanic sink?',
  'What gas do plants take from the air?',
  'Tell me the boiling point of milk.',
];
