/** A commit or a rotation that a running chain's validator contract has accepted. */
import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import { hasCode } from "../../base/errors";
import { errorFinding, type Finding, note, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { hexToBytes, isHex, toQuantity } from "../../base/hex";
import { sentences } from "../../rehearsal/words";
import { type PendingChange, validatorsIn } from "../../sets/consortium/membership";
import { recogniseCode } from "../../sets/recognise";
import type { RpcClient } from "../rpc-client";
import type { Evidence, Judgement } from "./judge";

/** It asks for each validator contract's code once. */
export class PendingWatch {
  private readonly isConsortium = new Map<Address, boolean>();

  /** An error if the change would stop the chain, and a warning if the chain will depend on nodes that are new. */
  async findings(
    rpc: RpcClient,
    { head, rules, nodeSigns }: Evidence,
    { validators }: Judgement,
  ): Promise<Finding[]> {
    const pending = await this.fetch(rpc, rules.rulebook.toBuild(head).validatorContract, head.number);
    if (pending === undefined || pending.kind === "draft") return [];

    const next = validatorsIn(pending.next);
    const statusOf = new Map(validators.map(({ address, status }) => [address, status]));
    const joining = next.filter((one) => !statusOf.has(one));
    const leaving = [...statusOf.keys()].filter((one) => !next.includes(one));
    const effects = [
      ...(joining.length > 0 ? [`adds ${formatList(joining)}`] : []),
      ...(leaving.length > 0 ? [`removes ${formatList(leaving)}`] : []),
    ];
    const fact = `A ${pending.kind} counts from block ${formatNumber(pending.fromBlock)}, and ${effects.join(" and ") || "leaves the validators as they are"}.`;
    const cancel = `${pending.kind === "commit" ? "cancelCommit" : "cancelRotation"} before that block`;

    const quorum = rules.rulebook.engineAt(pending.fromBlock + 1).quorumOf(next.length);
    const need = `Then ${quorum} of ${next.length} must sign`;
    const down = next.filter(
      (one) => statusOf.get(one) === "offline" || nodeSigns.get(one)?.answers === false,
    );
    if (next.length - down.length < quorum) {
      const problem = sentences(fact, `${need}, which cannot be without ${formatList(down)}.`);
      return [
        errorFinding("PENDING_COMMITTEE_HALTS", { problem, fix: `Bring them back, or call ${cancel}` }),
      ];
    }
    if (next.length - down.length - joining.length >= quorum)
      return [note("CHANGE_PENDING", { problem: fact })];
    const problem = sentences(
      fact,
      `${need}, and no block can show yet whether ${formatList(joining)} will.`,
    );
    return [warning("CHANGE_PENDING", { problem, fix: `See that every new node runs, or call ${cancel}` })];
  }

  private async fetch(
    rpc: RpcClient,
    contract: Address | undefined,
    blockNumber: number,
  ): Promise<PendingChange | undefined> {
    if (contract === undefined) return undefined;
    if (!this.isConsortium.has(contract)) {
      const code = await rpc.tryCall("eth_getCode", contract, toQuantity(blockNumber));
      if (!isHex(code) || code === "0x") return undefined;
      this.isConsortium.set(contract, recogniseCode(hexToBytes(code))?.kind === "consortium");
    }
    if (!this.isConsortium.get(contract)) return undefined;
    // Only now, because they load ethers.
    const [{ ConsortiumView }, { nodeReader }] = await Promise.all([
      import("../../sets/consortium/view"),
      import("../state-reader"),
    ]);
    return new ConsortiumView(nodeReader(rpc, blockNumber), contract).pending().catch((error: unknown) => {
      // A contract that does not answer is reported with the set.
      if (hasCode(error, "CONTRACT_NOT_FOUND")) return undefined;
      throw error;
    });
  }
}
