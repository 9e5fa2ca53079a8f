/** Accounts whose transactions a node takes and no validator does. They wait for good, on a chain that looks well. */
import { type Address, parseAddress } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { named } from "../../base/names";
import { readQuantity } from "../../consensus/header-json";
import { askedOf } from "./agreement";
import { isEmpty } from "./chain-rules";
import type { Evidence } from "./judge";
import type { NodeReading, WatchedNode } from "./watched-node";

/** The `accounts-allowlist` of each node that has one, by the address of its key. */
export type Allowlists = ReadonlyMap<Address, ReadonlySet<Address>>;

const FRESH_SECONDS = 60;
/** Of each pool, the oldest. */
const MOST_TRANSACTIONS = 8;
const MOST_ACCOUNTS = 8;
const FIX = "Add it to accounts-allowlist on every validator";

export class PermissionWatch {
  private last: { at: number; findings: Finding[] } | undefined;

  /** @param written What the nodes' files say. A node's own answer comes first. */
  constructor(private readonly written: Allowlists = new Map()) {}

  async findings(readings: readonly NodeReading[], evidence: Evidence): Promise<Finding[]> {
    const at = evidence.nowSeconds;
    if (!this.last || at - this.last.at >= FRESH_SECONDS)
      this.last = { at, findings: await this.look(readings, evidence) };
    return this.last.findings;
  }

  private async look(readings: readonly NodeReading[], evidence: Evidence): Promise<Finding[]> {
    const lists = new Map(this.written);
    const passedOver = new Map<Address, string>();
    await Promise.all(
      readings.map(async ({ node }) => {
        const asked = [node.tryCall("perm_getAccountsAllowlist"), sendersPassedOver(node, evidence)] as const;
        const [list, senders] = await askedOf(node, Promise.all(asked));
        if (node.address && Array.isArray(list))
          lists.set(node.address, new Set(list.flatMap((one) => parseAddress(String(one)) ?? [])));
        for (const sender of senders) passedOver.set(sender, node.name);
      }),
    );

    const validators = [...new Set(evidence.set.members)];
    const lackedBy = (account: Address): Address[] =>
      validators.filter((validator) => lists.get(validator)?.has(account) === false);
    const waiting = [...passedOver].map(([account, node]) => {
      const lacking = lackedBy(account);
      const waits = `Its transaction waits at ${named(node)}, and every validator has passed it over`;
      if (lacking.length > 0) {
        const problem = `${waits}. The permissions of ${formatList(lacking)} lack this account`;
        return warning("ACCOUNT_NOT_PERMITTED", { problem, fix: FIX }, account);
      }
      const fix =
        "Check that the validators' accounts-allowlist has this account, and that it pays their min-gas-price";
      return warning("TRANSACTION_PASSED_OVER", { problem: waits, fix }, account);
    });
    const permitted = [...lists].flatMap(([node, list]) => [...list].map((one) => [one, node] as const));
    const refused = [...new Map(permitted)]
      .filter(([account]) => !passedOver.has(account) && lackedBy(account).length === validators.length)
      .map(([account, node]) => {
        const problem = `${named(node)} takes its transactions, but no validator's permissions have it, so they are never mined`;
        return warning("ACCOUNT_NOT_PERMITTED", { problem, fix: FIX }, account);
      });
    return [...waiting, ...refused].slice(0, MOST_ACCOUNTS);
  }
}

/** Those whose next transaction has been in the node's pool while each validator that makes blocks made an empty one. */
async function sendersPassedOver(node: WatchedNode, { steps, set }: Evidence): Promise<Address[]> {
  const pool = await node.tryCall("txpool_besuTransactions");
  const proposers = steps.slice(0, set.members.length).map(({ header }) => header.proposer);
  // A block is built a little after its parent has come.
  const passedAt = proposers.map(
    (one) => steps.find((step) => step.header.proposer === one && isEmpty(step))?.parent.timestamp ?? 0,
  );
  const oldest = (Array.isArray(pool) && proposers.length > 0 ? pool : [])
    .map((entry) => Object(entry) as Record<string, unknown>)
    .map(({ hash, addedToPoolAt }) => ({ hash, at: Date.parse(String(addedToPoolAt)) / 1000 }))
    .filter(({ at }) => at < Math.min(...passedAt))
    .sort((a, b) => a.at - b.at)
    .slice(0, MOST_TRANSACTIONS);
  const senders = oldest.map(async ({ hash }) => {
    const { from, nonce } = Object(await node.tryCall("eth_getTransactionByHash", hash)) as Record<
      string,
      unknown
    >;
    const sender = parseAddress(String(from));
    const next = sender && readQuantity(await node.tryCall("eth_getTransactionCount", sender, "latest"));
    return sender && next === readQuantity(nonce) ? [sender] : [];
  });
  return (await Promise.all(senders)).flat();
}
