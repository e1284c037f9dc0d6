// A student with a separate teacher. The pair is judged before any weight of either is downloaded.
import { InputError } from '../common/errors.ts';
import type { LoadStage, OpenOptions } from '../model/checks/checked-network.ts';
import { type LanguageModel, loadModel, taughtBy } from '../model/load/load.ts';
import { pairMemory } from '../model/load/memory.ts';
import type { Pairing } from '../model/runtime/machine.ts';
import { checkSameTokenizer } from '../model/same-tokenizer.ts';
import { readDefinition } from '../model/tokenizer.ts';
import type { DownloadProgress } from './remote.ts';
import { formatBytes } from './sizes.ts';
import {
  chooseExport,
  type Device,
  type FoundExport,
  likeliestExport,
  type Variant,
} from './variants.ts';

export type LoadProgress = (DownloadProgress | LoadStage) & { ofTeacher?: true };

export interface Listeners {
  onNote: (note: string) => void;
  onProgress: (progress: LoadProgress) => void;
}

export interface Choice {
  chosen: Variant<FoundExport>;
  found: FoundExport[];
  device: Device;
}

export interface PairOptions extends Omit<OpenOptions, keyof Listeners>, Listeners {
  device: Device;
  teacherQuantise: Device['quantise'];
  onPaired?: (student: Choice, teacher: Choice) => void;
}

/** Says which of the two models a fault of `work` is about. */
async function blamingTeacher<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`The teacher cannot be used. ${error.message}`, { cause: error });
  }
}

function teacherListeners({ onNote, onProgress }: Listeners): Listeners {
  return {
    onNote: (note) => onNote(`Teacher: ${note}`),
    onProgress: (progress) => onProgress({ ...progress, ofTeacher: true }),
  };
}

/** The student gives up precision only if the teacher would not fit even at its coarsest. */
async function choosePair(
  students: FoundExport[],
  teachers: FoundExport[],
  options: PairOptions,
): Promise<[student: Choice, teacher: Choice]> {
  const { quantise, teacherQuantise, signal } = options;
  const as = (role: Pairing['role'], otherBytes: number): Device => ({
    ...options.device,
    quantise: role === 'student' ? quantise : teacherQuantise,
    pair: { role, otherBytes },
  });
  const forStudent = as('student', likeliestExport(teachers, as('teacher', Infinity)).memoryBytes);
  const student = likeliestExport(students, forStudent);
  const forTeacher = as('teacher', student.memoryBytes);
  const teacher = likeliestExport(teachers, forTeacher);

  // First, since no other precision would mend it.
  const [ofStudent, ofTeacher] = [student.sideFiles, teacher.sideFiles];
  checkSameTokenizer(
    { name: ofStudent.name, definition: await readDefinition(ofStudent, signal) },
    { name: ofTeacher.name, definition: await readDefinition(ofTeacher, signal) },
  );
  chooseExport(students, forStudent, options.onNote);
  await blamingTeacher(() => chooseExport(teachers, forTeacher, teacherListeners(options).onNote));
  return [
    { chosen: student, found: students, device: as('student', teacher.memoryBytes) },
    { chosen: teacher, found: teachers, device: forTeacher },
  ];
}

/** `findTeachers` lists the teacher's exports, whose downloads report to the listeners that it is given. */
export async function loadWithTeacher(
  students: FoundExport[],
  findTeachers: (listeners: Listeners) => Promise<FoundExport[]>,
  options: PairOptions,
): Promise<LanguageModel> {
  const listeners = teacherListeners(options);
  const teachers = await blamingTeacher(() => findTeachers(listeners));
  const [student, teacher] = await choosePair(students, teachers, options);
  options.onPaired?.(student, teacher);
  const [ofStudent, ofTeacher] = [student.chosen, teacher.chosen];
  const sizes = `Their files have ${formatBytes(ofStudent.bytes)} and ${formatBytes(ofTeacher.bytes)}.`;
  const memory = `${pairMemory(ofStudent.memoryBytes, ofTeacher.memoryBytes)}.`;
  // A server need not tell a file's size.
  options.onNote(ofStudent.bytes && ofTeacher.bytes ? `${memory} ${sizes}` : memory);

  const studentFiles = await student.chosen.open();
  const teacherFiles = await blamingTeacher(() => teacher.chosen.open());
  const model = await loadModel(studentFiles, { ...options, pair: student.device.pair });
  try {
    const { quantise, pair } = teacher.device;
    const frozen = { ...options, ...listeners, quantise, pair, onPlanned: undefined };
    return taughtBy(model, await blamingTeacher(() => loadModel(teacherFiles, frozen)));
  } catch (error) {
    await model.release();
    throw error;
  }
}
