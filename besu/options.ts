import type { Besu } from "./find";
import type { OnBesuProgress } from "./pace";

/** What every run on throwaway nodes takes. */
export interface BesuOptions {
  readonly besu: Besu;
  readonly onBesuProgress?: OnBesuProgress | undefined;
  /** Leaves the nodes' data and logs in place, and is told where they are. */
  readonly onKeep?: ((folder: string) => void) | undefined;
}
