/** What `status` and `monitor` make of their flags. */
import { InputError } from "../../base/errors";
import type { StatusOptions } from "../../live/status/watcher";
import { rulesOptionsFrom } from "../flags/rules";
import type { StatusFlags } from "../flags/status";
import { PERIOD, tryParsePeriod } from "./period";
import { contractAddressFrom } from "./rpc";
import { assertNotUrl } from "./values";

const LINGER_MILLISECONDS = 250;

export function statusOptionsFrom(flags: StatusFlags): { urls: string[]; options: StatusOptions } {
  const { rpc = [], genesis, jwtFile, rpcTimeout } = flags;
  const timeoutSeconds = rpcTimeout === undefined ? undefined : tryParsePeriod(rpcTimeout);
  if (rpcTimeout !== undefined && timeoutSeconds === undefined)
    throw new InputError("BAD_USAGE", { problem: `--rpc-timeout must be ${PERIOD}` });
  assertNotUrl(genesis);
  return {
    // Only before a scheme, because a password or a query may hold a comma.
    urls: rpc.flatMap((text) => text.split(/[,\s]+(?=https?:\/\/)/i)),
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

/** Requests to a node that hangs would keep the process long after its work is done. */
export function abandonRequests(): void {
  const leave = (): void => void process.stdout.write("", () => process.exit());
  setTimeout(leave, LINGER_MILLISECONDS).unref();
}
