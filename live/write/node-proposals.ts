import { setTimeout as sleep } from "node:timers/promises";

import { type Address, parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import { named } from "../../base/names";
import { NodeError } from "../endpoint";
import type { RpcClient } from "../rpc-client";

interface VoteMethods {
  readonly list: string;
  readonly propose: string;
  readonly discard: string;
}

const DIALECTS: readonly VoteMethods[] = [
  ...["qbft", "ibft"].map((api) => ({
    list: `${api}_getPendingVotes`,
    propose: `${api}_proposeValidatorVote`,
    discard: `${api}_discardValidatorVote`,
  })),
  { list: "istanbul_candidates", propose: "istanbul_propose", discard: "istanbul_discard" },
];
const TRIES = 4;
const SETTLING_MILLISECONDS = 500;

/** The header votes that one node casts whenever it proposes a block. They last until discarded, or until it stops. */
export class NodeProposals {
  private constructor(
    private readonly node: RpcClient,
    private readonly methods: VoteMethods,
  ) {}

  static async of(node: RpcClient): Promise<NodeProposals> {
    for (const methods of DIALECTS)
      if (await node.tryCall(methods.list)) return new NodeProposals(node, methods);
    const wayOut = "Enable its QBFT, IBFT or ISTANBUL API, and permit that in any token.";
    throw new InputError("VOTING_UNAVAILABLE", {
      problem: `${node.name} takes no header votes`,
      fix: wayOut,
    });
  }

  /** For each address that it votes on, whether that is to add it. */
  async all(): Promise<Map<Address, boolean>> {
    const answer = await this.node.call(this.methods.list);
    if (typeof answer !== "object") throw this.node.badAnswer(this.methods.list);
    return new Map(
      Object.entries(answer ?? {}).flatMap(([key, add]) => {
        const subject = parseAddress(key);
        return subject ? [[subject, add === true] as const] : [];
      }),
    );
  }

  /**
   * Asks only if it is not so already, and reads it back, which also settles a lost reply or an error.
   * @param add With `undefined`, the proposal is discarded.
   */
  async set(subject: Address, add: boolean | undefined): Promise<void> {
    const { node, methods } = this;
    let fault = "";
    for (let tries = 0; (await this.all()).get(subject) !== add; tries++) {
      if (tries === TRIES)
        throw new NodeError("VOTE_NOT_TAKEN", {
          problem: `${named(node.name)} does not take the vote on ${named(subject)}${fault}`,
          fix: "Check its log, and that the URL leads to one node and not to a load balancer",
        });
      const request =
        add === undefined ? node.call(methods.discard, subject) : node.call(methods.propose, subject, add);
      await request.catch(async (error: unknown) => {
        if (!(error instanceof NodeError) || error.code === "RPC_UNAUTHORIZED") throw error;
        fault = `. ${error.problem}`;
        // The node may still be at work on it. If it were asked again at once, this request could outlive a discard.
        await sleep(SETTLING_MILLISECONDS);
      });
    }
  }
}
