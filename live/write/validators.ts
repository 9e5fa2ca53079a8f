import type { Address } from "../../base/address";
import { ExtraDataError } from "../../consensus/extra-data";
import { tryBftHeader } from "../../consensus/seals";
import { callValidatorContract, fetchHeader } from "../node-reads";
import type { RpcClient } from "../rpc-client";

/** What the validator contract answers after a block, or with no contract, the list in its header. Ascending. */
export async function fetchValidators(
  rpc: RpcClient,
  number: number,
  contract: Address | undefined,
): Promise<Address[] | undefined> {
  if (contract !== undefined) return callValidatorContract(rpc, contract, number);
  const header = tryBftHeader((await fetchHeader(rpc, number)).header);
  return header instanceof ExtraDataError || header.validators.length === 0
    ? undefined
    : header.validators.toSorted();
}
