/** What the `allowlist` commands do. Lines that the original tool printed are kept to the letter, for scripts. */
import { LiveAllowlist } from "../../../live/allowlist/contract";
import { requireRpc } from "../../options/rpc";
import { parseAddressFlag } from "../../options/values";
import { type AllowlistFlags, resolveAllowlistFlags } from "./original-flags";

export async function open(given: AllowlistFlags): Promise<LiveAllowlist> {
  const flags = resolveAllowlistFlags(given, process.env);
  const address = await parseAddressFlag(flags.contractAddress, "--contractAddress");
  return LiveAllowlist.at(await requireRpc(flags), address);
}
