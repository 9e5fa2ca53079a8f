/** Real nodes go by the real clock. In Unix seconds, with a fraction. */
export function nowSeconds(): number {
  return Date.now() / 1000;
}
