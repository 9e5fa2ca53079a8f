/** What the engines that are compared have in common. */

export interface Engine {
  request(request: { method: string; params: unknown[] }): Promise<unknown>;
  stop?(): void;
}

export const CHAIN_ID = 1337;

export const GAS_LIMIT = 100_000_000;
