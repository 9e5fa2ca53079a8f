import type { ChainStatus } from "../../../live/status/report";
import { shellWord } from "../../../network/hosting/readme";
import type { StatusFlags } from "../../flags/status";

/** The `recover` command for a chain that has stopped, with the same sources. */
export function recoverCommand(
  { stall }: ChainStatus,
  urls: readonly string[],
  flags: StatusFlags & { readonly log?: readonly string[] },
): string | undefined {
  if (stall === undefined || stall.cause === "never-started") return undefined;
  const { network, folder, genesis } = flags;
  const areOwn = urls.join() === folder?.nodes.map(({ rpcUrl }) => rpcUrl).join();
  const valuesOf = {
    "--network": network,
    "--rpc": areOwn ? [] : urls.map(withoutSecrets),
    // Logs alone tell nothing of the chain's settings.
    "--genesis": genesis === folder?.genesis && urls.length > 0 ? undefined : (genesis ?? "genesis.json"),
    "--log": flags.log,
    "--contract-address": flags.contractAddress,
    "--jwt-file": flags.jwtFile,
    "--client": flags.client,
    "--besu-version": flags.besuVersion === folder?.release ? undefined : flags.besuVersion,
    "--out": stall.cause === "validator-set" ? "recovered.json" : undefined,
  };
  const words = Object.entries(valuesOf).flatMap(([flag, given = []]) => {
    const values = [given].flat();
    return values.length > 0 ? [flag, ...values.map(shellWord)] : [];
  });
  return ["quorate recover", ...words].join(" ");
}

/** All of a URL but its scheme, host and port may be secret, and is left for the user to put back. */
function withoutSecrets(url: string): string {
  if (!URL.canParse(url)) return url;
  const { origin, href } = new URL(url);
  return href === `${origin}/` ? origin : `${origin}/...`;
}
