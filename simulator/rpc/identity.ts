import { randomBytes } from "node:crypto";

import { bytesToHex, toQuantity } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { packageVersion } from "../../base/package";
import type { Methods, RpcContext } from "./context";
import { readBytes } from "./params";

/** What the node says about itself. */
export function identityMethods({ node }: RpcContext): Methods {
  const { chain } = node;
  const { chainId } = chain.config;
  const instanceId = bytesToHex(randomBytes(32));
  // Hardhat's network helpers serve only a client whose name starts like this.
  const clientVersion = (): string => `HardhatNetwork-compatible/quorate/${packageVersion()}`;

  return {
    web3_clientVersion: clientVersion,
    web3_sha3: (data) => keccak256Hex(readBytes(data, "data")),
    net_version: () => chainId.toString(),
    net_listening: () => true,
    net_peerCount: () => "0x0",
    eth_chainId: () => toQuantity(chainId),
    eth_syncing: () => false,
    eth_mining: () => true,
    eth_coinbase: async () => (await node.nextOrHead()).beneficiary,
    hardhat_metadata: () => ({
      clientVersion: clientVersion(),
      chainId: Number(chainId),
      instanceId,
      latestBlockNumber: chain.head.number,
      latestBlockHash: chain.headers.hash(chain.head),
    }),
  };
}
