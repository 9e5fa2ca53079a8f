/** A list of validators changes nothing unless the chain takes its validators from it. */
import type { Address } from "../../base/address";
import { errorFinding, type Finding, note, warning } from "../../base/findings";
import { hexToBytes } from "../../base/hex";
import { option } from "../../base/terms";
import { stagesAfter, validatorContractsOf } from "../../consensus/rules/rulebook";
import { recogniseCode } from "../../sets/recognise";
import { USUAL_CONTRACT_ADDRESSES } from "../find-contract";
import { fetchCode } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { Sandbox } from "./sandbox";
import { fetchValidators } from "./validators";

/**
 * A finding for each validator contract among `written` that is not in charge: a note if it is going to be, an error
 * if the chain has left it, and otherwise a warning.
 * @param isAheadOfSwitch Whether the caller knows that a switch to it is to follow.
 */
export async function findNotInCharge(
  rpc: RpcClient,
  sandbox: Sandbox,
  written: readonly Address[],
  isAheadOfSwitch: boolean,
): Promise<Finding[]> {
  const { validatorContract: current, copy } = sandbox;
  const { rules } = copy.node.chain;
  const listed = validatorContractsOf(rules);
  const source = current ? `take their set from ${current}` : "are chosen by header votes";
  const findings: Finding[] = [];
  for (const address of new Set(written)) {
    if (address === current) continue;
    const code = hexToBytes(await fetchCode(rpc, address, copy.pinned.number));
    if (!listed.includes(address) && recogniseCode(code)?.role !== "validators") continue;

    const fact = `${address} is not in charge: the validators ${source}`;
    const isScheduled = stagesAfter(rules, copy.pinned).some((stage) => stage.validatorContract === address);
    const prepare = `To prepare it for a switch, write that with "quorate genesis transition --out FILE", and give the file as ${option("genesis")}`;
    if (isScheduled || isAheadOfSwitch) {
      const problem = `${fact}. The change takes effect at the switch to it, and its validators must be running by then`;
      findings.push(note("CONTRACT_MISMATCH", { problem }));
    } else if (listed.includes(address) || (await wasFirstContract(rpc, address))) {
      findings.push(
        errorFinding("CONTRACT_MISMATCH", {
          problem: `${fact}. The chain has left that contract, so the nodes ignore it`,
          fix: `${current ? `Give ${option("contractAddress", current)}` : 'Use "quorate vote"'}. ${prepare}`,
        }),
      );
    } else {
      const problem = `${fact}, and no switch to it is known. The nodes ignore it until there is one`;
      findings.push(warning("CONTRACT_MISMATCH", { problem, fix: prepare }));
    }
  }
  return findings;
}

/** With no genesis to say so: block 1 lists no validators, and the contract is where a genesis puts one. */
async function wasFirstContract(rpc: RpcClient, address: Address): Promise<boolean> {
  if (!USUAL_CONTRACT_ADDRESSES.includes(address)) return false;
  return (await fetchValidators(rpc, Math.min(1, rpc.lag.newestBlock), undefined)) === undefined;
}
