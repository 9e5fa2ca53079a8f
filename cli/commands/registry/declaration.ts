import type { CommandDefinition } from "../../command";
import { addAddressFlag, EXAMPLE_NODE, functionCommands } from "../../contract-functions/declaration";
import { REGISTRY } from "../../contract-functions/targets";
import { addRpcFlags } from "../../flags/rpc";

const committees: CommandDefinition = {
  path: ["registry", "committees"],
  summary: "Show the current, pending and draft committees side by side, and who can upgrade",
  examples: [`quorate registry committees ${EXAMPLE_NODE}`],
  configure: (command) => void addAddressFlag(addRpcFlags(command), REGISTRY),
  load: () => import("./committees"),
};

const keygen: CommandDefinition = {
  path: ["registry", "keygen"],
  summary: "Make a BLS key, and show its public key and proof of possession",
  examples: ["quorate registry keygen --out validator.bls"],
  configure: (command) =>
    void command.requiredOption("--out <file>", "where the secret goes; an existing file is never replaced"),
  load: () => import("./keygen"),
};

export const commands = [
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
    "commitDraft draftHash": "Commit the draft, but only if it has this hash",
    "initialize owner": "Give a new registry its owner",
    "transferOwnership newOwner":
      "Offer the ownership, or hand the proxy's admin to an owner that has accepted without it",
    acceptOwnership: "Take the ownership that was offered",
    renounceOwnership: "Give up the ownership, which quorate's registry refuses",
  }),
  ...functionCommands(REGISTRY, "view", {
    getValidatorCommittee: "Read the current committee",
    getNextValidatorCommittee: "Read the pending committee",
    draftHash: "Read the hash of what a commit would now put into effect",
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
