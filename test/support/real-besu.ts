/** A suite that needs the real client. It is reported as skipped unless QUORATE_BESU names one. */
export function describeOnBesu(title: string, suite: () => void): void {
  const describeOrSkip = process.env.QUORATE_BESU ? describe : describe.skip;
  describeOrSkip(`${title}, on real Besu`, function () {
    this.timeout(20 * 60_000);
    suite();
  });
}
