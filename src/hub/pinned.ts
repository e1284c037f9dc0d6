// The models in the menu. Without a revision, their addresses mean these, and the files must match.
import type { WeightCounts } from '../onnx/build/architecture.ts';

export interface PinnedModel {
  label: string;
  repository: string;
  revision: string;
  /** Whether this project has trained these very files. */
  hasBeenRun: boolean;
  counts: WeightCounts;
  files: { path: string; size: number; sha256: string }[];
}

const CHECKPOINT = 'model.safetensors';
const QWEN3_COUNTS = { vocabulary: 151_936 * 1024, projections: 440_401_920 };

export const SMOLLM2_135M: PinnedModel = {
  label: 'SmolLM2-135M-Instruct',
  repository: 'HuggingFaceTB/SmolLM2-135M-Instruct',
  revision: '12fd25f77366fa6b3b4b768ec3050bf629380bac',
  hasBeenRun: true,
  counts: { vocabulary: 49_152 * 576, projections: 106_168_320 },
  files: [
    {
      path: CHECKPOINT,
      size: 269_060_552,
      sha256: '5af571cbf074e6d21a03528d2330792e532ca608f24ac70a143f6b369968ab8c',
    },
  ],
};

export const SMOLLM2_360M: PinnedModel = {
  label: 'SmolLM2-360M-Instruct',
  repository: 'HuggingFaceTB/SmolLM2-360M-Instruct',
  revision: 'a10cc1512eabd3dde888204e902eca88bddb4951',
  hasBeenRun: true,
  counts: { vocabulary: 49_152 * 960, projections: 314_572_800 },
  files: [
    {
      path: CHECKPOINT,
      size: 723_674_912,
      sha256: 'e6bffe7435d7ddc10fd3b9a9efd429dafbacb1cb17015fb5562664e7532bf86e',
    },
  ],
};

export const SMOLLM2_1_7B: PinnedModel = {
  label: 'SmolLM2-1.7B-Instruct',
  repository: 'HuggingFaceTB/SmolLM2-1.7B-Instruct',
  revision: '31b70e2e869a7173562077fd711b654946d38674',
  hasBeenRun: true,
  counts: { vocabulary: 49_152 * 2048, projections: 1_610_612_736 },
  files: [
    {
      path: CHECKPOINT,
      size: 3_422_777_952,
      sha256: 'f55217be716b6a997b97b9d8d7eb6fad02e00858f5010ec24f64603c3a98a0e8',
    },
  ],
};

export const GRANITE_350M: PinnedModel = {
  label: 'Granite-4.0-350M',
  repository: 'ibm-granite/granite-4.0-350m',
  revision: 'bd8a1497065c0d6ba1ef19af6b0d2b14bacf71c2',
  hasBeenRun: true,
  counts: { vocabulary: 100_352 * 1024, projections: 249_561_088 },
  files: [
    {
      path: CHECKPOINT,
      size: 704_786_224,
      sha256: '21bc1ccaf0eb6a8a503addd93cb7422df71129de0a641a5525e4a665813b6dfc',
    },
  ],
};

export const QWEN3: PinnedModel = {
  label: 'Qwen3-0.6B',
  repository: 'onnx-community/Qwen3-0.6B-ONNX',
  revision: 'da1453100cf3ff33ef56d17983fc7a8648706db6',
  hasBeenRun: false,
  counts: QWEN3_COUNTS,
  files: [
    {
      path: 'onnx/model_q4f16.onnx',
      size: 569_789_750,
      sha256: '9e33a5911974174761d0dfdcc0bec975d9c45af0eae5e9eb647b8ba9442a8f91',
    },
    {
      path: 'onnx/model_q4.onnx',
      size: 919_096_585,
      sha256: 'd43d836fc5e240df9013733ccd214972c5d21bd9ec47e574e4f1e359cf90aed0',
    },
  ],
};

const QWEN3_CHECKPOINT: PinnedModel = {
  label: 'Qwen3-0.6B, original weights',
  repository: 'Qwen/Qwen3-0.6B',
  revision: 'c1899de289a04d12100db370d81485cdf75e47ca',
  hasBeenRun: false,
  counts: QWEN3_COUNTS,
  files: [
    {
      path: CHECKPOINT,
      size: 1_503_300_328,
      sha256: 'f47f71177f32bcd101b7573ec9171e6a57f4f4d31148d38e382306f42996874b',
    },
  ],
};

export const PINNED_MODELS = [
  SMOLLM2_135M,
  SMOLLM2_360M,
  GRANITE_350M,
  SMOLLM2_1_7B,
  QWEN3,
  QWEN3_CHECKPOINT,
];

/** The value of the `model` setting for its first file. */
export const pinnedAddress = ({ repository, files }: PinnedModel): string =>
  `${repository}/${files[0].path}`;

/**
 * SmolLM2's repositories also hold ONNX exports, which their bare ids mean, at the latest revision.
 * So a checkpoint is pinned only where its file is named.
 */
export function pinFor(repository: string, path: string): PinnedModel | undefined {
  return PINNED_MODELS.find(
    (model) =>
      model.repository.toLowerCase() === repository.toLowerCase() &&
      (model === QWEN3 || path === CHECKPOINT),
  );
}
