/** Keccak-256 of a text's UTF-8, as 0x and hex digits. Browsers do not have it, and the page may load nothing. */
export function keccakOfText(text: string): string {
  const RATE_BYTES = 136;
  const rotate = (lane: bigint, by: number): bigint =>
    BigInt.asUintN(64, lane << BigInt(by)) | (lane >> BigInt(64 - by));
  let state = Array<bigint>(25).fill(0n);
  const at = (x: number, y: number, lanes = state): bigint => lanes[(x % 5) + 5 * y] ?? 0n;

  // The five steps of FIPS 202, section 3.2, with its offsets and round constants worked out as it defines them.
  function permute(): void {
    for (let round = 0, register = 1; round < 24; round++) {
      const parities = [0, 1, 2, 3, 4].map((x) => at(x, 0) ^ at(x, 1) ^ at(x, 2) ^ at(x, 3) ^ at(x, 4));
      state = state.map((lane, x) => lane ^ at(x + 4, 0, parities) ^ rotate(at(x + 1, 0, parities), 1));
      const moved = [...state];
      for (let step = 1, x = 1, y = 0; step <= 24; step++) {
        const lane = rotate(at(x, y), ((step * (step + 1)) / 2) % 64);
        [x, y] = [y, (2 * x + 3 * y) % 5];
        moved[x + 5 * y] = lane;
      }
      state = moved.map((lane, x) => {
        const y = Math.floor(x / 5);
        return lane ^ (~at(x + 1, y, moved) & at(x + 2, y, moved));
      });
      for (let bit = 0; bit < 7; bit++) {
        if (register & 1) state[0] = at(0, 0) ^ (1n << BigInt(2 ** bit - 1));
        register = register & 0x80 ? (register << 1) ^ 0x171 : register << 1;
      }
    }
  }

  const bytes = new TextEncoder().encode(text);
  const padded = new Uint8Array((Math.floor(bytes.length / RATE_BYTES) + 1) * RATE_BYTES);
  padded.set(bytes);
  padded[bytes.length] = 0x01;
  padded[padded.length - 1] = bytes.length === padded.length - 1 ? 0x81 : 0x80;
  const view = new DataView(padded.buffer);
  for (let start = 0; start < padded.length; start += RATE_BYTES) {
    state = state.map((lane, index) =>
      8 * index < RATE_BYTES ? lane ^ view.getBigUint64(start + 8 * index, true) : lane,
    );
    permute();
  }
  state.slice(0, 4).forEach((lane, index) => view.setBigUint64(8 * index, lane, true));
  return `0x${Array.from(padded.subarray(0, 32), (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}
