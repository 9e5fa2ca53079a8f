/** Told now and then how far long work has come. The library never prints; the command draws a bar from this. */
export type OnProgress = (done: number, total: number) => void;

/**
 * One listener for each step of longer work, so that the steps fill one bar in turn.
 * @param weights How long each step takes next to the others, as whole numbers.
 * @example const [reading, hashing] = splitProgress(onProgress, 3, 7);
 */
export function splitProgress<const Weights extends readonly number[]>(
  onProgress: OnProgress | undefined,
  ...weights: Weights
): { [Step in keyof Weights]: OnProgress } {
  const sum = (parts: readonly number[]): number => parts.reduce((total, part) => total + part, 0);
  const whole = sum(weights);
  return weights.map((weight, step): OnProgress => {
    const start = sum(weights.slice(0, step));
    return (done, total) => {
      if (done < total) onProgress?.(start + (weight * done) / total, whole);
      // The end of a step is not news, or a busy machine would draw a bar for the smallest input.
      else if (start + weight === whole) onProgress?.(whole, whole);
    };
  }) as { [Step in keyof Weights]: OnProgress };
}
