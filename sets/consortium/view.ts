import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { StateReader } from "../state-reader";
import { ContractView } from "../view";
import { CHANGE_KINDS, decodeOrganisationName } from "./layout";
import type {
  ConsortiumValidatorsState,
  PendingChange,
  ValidatorLimits,
  ValidatorMembership,
} from "./membership";
import type { FlatMembership } from "./setup";

/** Reads a ConsortiumValidators contract. Its reader must keep to one block, since the answers change with it. */
export class ConsortiumView extends ContractView {
  constructor(reader: StateReader, address: Address) {
    super(reader, "consortium", address);
  }

  async state(): Promise<ConsortiumValidatorsState> {
    const [[owner], [draftHash], membership, pending] = await Promise.all([
      this.ask<[string]>("owner"),
      this.ask<[Hex]>("draftHash"),
      this.membership("getMembership"),
      this.pending(),
    ]);
    return { owner: lower(owner), draftHash, ...membership, ...(pending && { pending }) };
  }

  /** Of a pending commit or rotation. It reads far less than {@link pending}. */
  async schedule(): Promise<{ kind: "commit" | "rotation"; fromBlock: number } | undefined> {
    const [change, block] = await this.ask<[bigint, bigint]>("pendingChange");
    const kind = CHANGE_KINDS[Number(change)];
    return kind === "commit" || kind === "rotation" ? { kind, fromBlock: Number(block) } : undefined;
  }

  async pending(): Promise<PendingChange | undefined> {
    const [change, block, node, replacement] =
      await this.ask<[bigint, bigint, string, string]>("pendingChange");
    const kind = CHANGE_KINDS[Number(change)];
    if (kind === undefined) return undefined;
    const [next, fromBlock] = [await this.membership("getNextMembership"), Number(block)];
    if (kind === "draft") return { kind, next };
    if (kind === "commit") return { kind, fromBlock, next };
    return { kind, fromBlock, node: lower(node), replacement: lower(replacement), next };
  }

  private async membership(view: string): Promise<ValidatorMembership> {
    const [organisations, nodes, limits] =
      await this.ask<[FlatMembership[0], FlatMembership[1], Record<keyof ValidatorLimits, bigint>]>(view);
    return {
      organisations: Array.from(organisations, ({ name, admin }) => ({
        name: decodeOrganisationName(name),
        admin: lower(admin),
      })),
      nodes: Array.from(nodes, ({ node, organisation, active }) => ({
        address: lower(node),
        organisation: decodeOrganisationName(organisation),
        active,
      })),
      limits: {
        minimumSize: Number(limits.minimumSize),
        commitDelay: Number(limits.commitDelay),
        rotationDelay: Number(limits.rotationDelay),
        rotationSpacing: Number(limits.rotationSpacing),
      },
    };
  }
}

function lower(address: string): Address {
  return address.toLowerCase() as Address;
}
