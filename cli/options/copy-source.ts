import type { CopyOptions } from "../../live/copy/copy-chain";
import type { RpcClient } from "../../live/rpc-client";
import type { CopyFlags } from "../flags/rpc";
import { rulesOptionsFrom } from "../flags/rules";
import { connect, contractAddressFrom } from "./rpc";
import { assertNotUrl, parseBlockFlag } from "./values";

/** The node and what `copyLiveChain` needs, if `--rpc` was given. */
export async function copySourceFrom(
  flags: CopyFlags,
): Promise<{ rpc: RpcClient; options: CopyOptions } | undefined> {
  const { genesis, block } = flags;
  assertNotUrl(genesis);
  const rpc = await connect(flags, { "--block": block });
  if (rpc === undefined) return undefined;
  const contractAddress = contractAddressFrom(flags);
  return {
    rpc,
    options: {
      ...rulesOptionsFrom(flags),
      genesis,
      block: parseBlockFlag(block, "--block"),
      contractAddress,
    },
  };
}
