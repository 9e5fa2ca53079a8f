/** What `status` and `monitor` make of their flags. */
import { InputError } from "../../base/errors";
import type { StatusOptions } from "../../live/status/watcher";
import { rulesOptionsFrom } from "../flags/rules";
import type { StatusFlags } from "../flags/status";
import { PERIOD, tryParsePeriod } from "./period";
import { contractAddressFrom } from "./rpc";
import { assertNotUrl } from "./values";

const LINGER_MILLISECONDS = 250;

/** They may be parted by commas, but only before a scheme, because a password or a query may hold one. */
export function urlsFrom(rpc: readonly string[] = []): string[] {
  return rpc.flatMap((text) => text.split(/[,\s]+(?=https?:\/\/)/i));
}

export function statusOptionsFrom(flags: StatusFlags): { urls: string[]; options: StatusOptions } {
  const { rpc, genesis, jwtFile, rpcTimeout } = flags;
  const timeoutSeconds = rpcTimeout === undefined ? undefined : tryParsePeriod(rpcTimeout);
  if (rpcTimeout !== undefined && timeoutSeconds === undefined)
    throw new InputError("BAD_USAGE", { problem: `--rpc-timeout must be ${PERIOD}` });
  assertNotUrl(genesis);
  return {
    urls: urlsFrom(rpc),
    options: {
      ...rulesOptionsFrom(flags),
      jwt: process.env.QUORATE_JWT?.trim() || undefined,
      jwtFile,
      timeoutSeconds,
      genesis,
      contractAddress: contractAddressFrom(flags),
    },
  };
}

/** Only work that has lasted a whole time-out can have left a request behind. */
export async function abandoningAfter<Result>(
  timeoutSeconds: number,
  work: Promise<Result>,
): Promise<Result> {
  const hangsAt = performance.now() + timeoutSeconds * 1000 - LINGER_MILLISECONDS;
  try {
    return await work;
  } finally {
    if (performance.now() >= hangsAt) abandonRequests();
  }
}

/** Requests to a node that hangs would keep the process long after its work is done. */
export function abandonRequests(): void {
  const leave = (): void => void process.stdout.write("", () => process.exit());
  setTimeout(leave, LINGER_MILLISECONDS).unref();
}
