import { Transaction } from "ethers";

import { applyPlan, type ApplyOptions } from "../../index";
import { RpcClient } from "../../live/rpc-client";
import { signerFromText } from "../../live/write/keys";
import { type ChainOptions, ORGS, type RunningChain, startChain } from "./running-chain";

export const clientOf = ({ url }: { url: string }) => new RpcClient(url, { retryDelayMilliseconds: 1 });

export const keysOf = (...orgs: number[]) => ({
  signers: orgs.map((org) => signerFromText(ORGS[org]!.key, "The key")),
});

/** @param plan Its steps, or the whole document. */
export const apply = (chain: RunningChain, plan: object, options: ApplyOptions = {}, name = "plan.json") =>
  applyPlan(clientOf(chain), chain.write(name, JSON.stringify(plan)), options);

/** The bytes of each transaction that the chain was offered. */
export const offeredTo = ({ served }: RunningChain): string[] =>
  served.calls.filter(({ method }) => method === "eth_sendRawTransaction").map(({ params }) => params[0]);

/** Which of {@link ORGS} sent them. */
export const sendersTo = (chain: RunningChain) =>
  offeredTo(chain).map((raw) =>
    ORGS.findIndex(({ account }) => account === Transaction.from(raw).from?.toLowerCase()),
  );

/** A chain that makes a block whenever it is asked for its height, so that nobody waits for a clock. */
export async function startMovingChain(options?: ChainOptions) {
  const chain = await startChain(options);
  chain.served.answer = (method) => {
    if (method === "eth_blockNumber") chain.control("evm_mine").catch(() => "The chain has halted.");
    return undefined;
  };
  return chain;
}

/** The steps by which the first three organisations admit the fifth, and it starts validating. */
export const ADMISSION = [
  ...[0, 1, 2].map((org) => ({
    call: { from: ORGS[org]!.account, function: "voteToAddAccountToAllowList", args: [ORGS[4]!.account] },
  })),
  { call: { from: ORGS[0]!.account, function: "countVotes", args: [ORGS[4]!.account] } },
  { call: { from: ORGS[4]!.account, function: "activate", args: [ORGS[4]!.validator] } },
  { mine: 1 },
  { expect: { validators: ORGS.slice(0, 5).map(({ validator }) => validator) } },
];
