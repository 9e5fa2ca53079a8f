import { type Address, ZERO_ADDRESS } from "../base/address";
import { contractOf, kindsWith } from "../sets/contracts";
import { callValidatorContract, fetchContractValidators } from "./node-reads";
import type { RpcClient } from "./rpc-client";

/** quorate's defaults, then the addresses of the clients' tutorials. */
export const USUAL_CONTRACT_ADDRESSES = [
  ...new Set(kindsWith("validators").map((kind) => contractOf(kind).usualAddress)),
  ...["8888", "9999"].map((tail): Address => `0x${tail.padStart(40, "0")}`),
];

/**
 * The candidates that answer `getValidators()` after a block, with a set that can be the real one.
 * @param signers Who sealed the next block, if that is known. A contract that lacks one of them is not the one.
 */
export async function findValidatorContracts(
  rpc: RpcClient,
  candidates: readonly Address[],
  number: number,
  signers: readonly Address[] = [],
): Promise<Address[]> {
  const [stated, ...answers] = await Promise.all([
    fetchContractValidators(rpc, number),
    ...candidates.map((address) => callValidatorContract(rpc, address, number)),
  ]);
  return candidates.filter((_, index) => {
    const answer = answers[index];
    if (!answer?.some((member) => member !== ZERO_ADDRESS)) return false;
    return stated ? stated.join() === answer.join() : signers.every((signer) => answer.includes(signer));
  });
}
