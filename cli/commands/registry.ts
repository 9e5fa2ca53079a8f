import { DEFAULT_REGISTRY_ADDRESS } from "../../sets/addresses";
import type { CommandDefinition } from "../command";
import {
  addAddressFlag,
  type ContractFlags,
  type ContractTarget,
  EXAMPLE_NODE,
  functionCommands,
} from "../contract-commands";
import { formatFields } from "../output";
import { addRpcFlags } from "../rpc-flags";

const REGISTRY: ContractTarget = {
  group: "registry",
  kind: "registry",
  defaultAddress: DEFAULT_REGISTRY_ADDRESS,
};

const committees: CommandDefinition<ContractFlags> = {
  path: ["registry", "committees"],
  summary: "Show the current, pending and draft committees side by side",
  examples: [`quorate registry committees ${EXAMPLE_NODE}`],
  configure: (command) => void addAddressFlag(addRpcFlags(command), REGISTRY),
  async run(_, flags, output) {
    const { openContract } = await import("../contract-calls");
    const { fetchCommittees } = await import("../../live/registry");
    const { formatCommittees } = await import("../format/committees");
    const state = await fetchCommittees(await openContract(REGISTRY, flags));
    output.result({ ...state, pending: state.pending ?? null }, () => formatCommittees(state));
    return 0;
  },
};

const keygen: CommandDefinition<{ readonly out: string }> = {
  path: ["registry", "keygen"],
  summary: "Make a BLS key, and show its public key and proof of possession",
  examples: ["quorate registry keygen --out validator.bls"],
  configure: (command) =>
    void command.requiredOption("--out <file>", "where the secret goes; an existing file is never replaced"),
  async run(_, { out }, output) {
    const { generateBlsKey } = await import("../../consensus/bls");
    const { formatBls } = await import("../../consensus/bls-text");
    const { writeSecretFile } = await import("../../base/write-file");
    const { secretKey, publicKey, proofOfPossession } = generateBlsKey();
    await writeSecretFile(out, `${formatBls("secret", secretKey)}\n`);
    output.result({ publicKey, proofOfPossession, file: out }, () =>
      formatFields([
        ["Public key", formatBls("public", publicKey)],
        ["Proof", formatBls("pop", proofOfPossession)],
        ["Secret", `in ${out}`],
      ]),
    );
    return 0;
  },
};

export const command = [
  committees,
  keygen,
  ...functionCommands(REGISTRY, "send", {
    "add validatorOwner isLeader weight publicKey proof":
      "Add a validator to the draft, once its proof is verified",
    "remove validatorOwner": "Remove a validator from the draft",
    "changeValidatorActive validatorOwner isActive":
      "Take a validator out of the draft committee, or put it back",
    "changeValidatorLeader validatorOwner isLeader": "Say whether a validator may lead",
    "changeValidatorWeight validatorOwner weight": "Set a validator's weight",
    "changeValidatorKey validatorOwner publicKey proof":
      "Replace a validator's key, once its proof is verified",
    "updateLeaderSelection frequency isWeighted": "Set how leaders are chosen",
    "setCommitteeActivationDelay blocks": "Set how long later commits are pending",
    commitValidatorCommittee: "Commit the draft, once nodes are known to accept it",
    "initialize owner": "Give a new registry its owner",
    "transferOwnership newOwner": "Offer the ownership",
    acceptOwnership: "Take the ownership that was offered",
    renounceOwnership: "Give up the ownership, which quorate's registry refuses",
  }),
  ...functionCommands(REGISTRY, "view", {
    getValidatorCommittee: "Read the current committee",
    getNextValidatorCommittee: "Read the pending committee",
    validatorsCommit: "Read the number of commits",
    validatorsCommitBlock: "Read the block from which the newest commit is current",
    committeeActivationDelay: "Read the delay",
    MAX_COMMITTEE_ACTIVATION_DELAY: "Read the longest delay that can be set",
    leaderSelection: "Read each version of the leader selection",
    numValidators: "Read the number of records",
    "validatorOwners index": "Read whose record stands at an index",
    "validators validatorOwner": "Read each version of a record",
    "validatorPubKeyHashes hash": "Read whether a draft record has the key with this hash",
    owner: "Read the owner",
    pendingOwner: "Read who has been offered the ownership",
  }),
];
