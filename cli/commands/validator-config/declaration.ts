import type { CommandDefinition } from "../../command";
import { EXAMPLE_NODE, functionCommands } from "../../contract-functions/declaration";
import type { ContractTarget } from "../../contract-functions/targets";
import { addSendFlags } from "../../flags/write";

const group = "validator-config";
const V1: ContractTarget = {
  group,
  kind: "validator-config",
  defaultAddress: "0xcccccccc00000000000000000000000000000000",
};
const V2: ContractTarget = {
  group,
  kind: "validator-config-v2",
  defaultAddress: "0xcccccccc00000000000000000000000000000001",
};

const migrate: CommandDefinition = {
  path: [group, "migrate"],
  summary: "Move every validator from V1 to V2 and initialise V2. Run again, it goes on where it stopped",
  examples: [`quorate validator-config migrate --key-file owner.key ${EXAMPLE_NODE}`],
  configure: (command) => void addSendFlags(command),
  load: () => import("./migrate"),
};

const keygen: CommandDefinition = {
  path: [group, "keygen"],
  summary: "Make an Ed25519 key, and show its public key",
  examples: ["quorate validator-config keygen --out validator.ed25519"],
  configure: (command) =>
    void command.requiredOption("--out <file>", "where the secret goes; an existing file is never replaced"),
  load: () => import("./keygen"),
};

function proof(name: "signAdd" | "signRotate", calls: string): CommandDefinition {
  const parameters = ["validator", "ingress", "egress", ...(name === "signAdd" ? ["feeRecipient"] : [])].map(
    (one) => `<${one}>`,
  );
  return {
    path: [group, name],
    summary: `V2: make the public key and signature that ${calls} takes. It needs no node`,
    examples: [
      `quorate validator-config ${name} ${parameters.join(" ")} --validator-key-file validator.ed25519 --chain-id 1337`,
    ],
    configure(command) {
      for (const parameter of parameters) command.argument(parameter);
      command
        .requiredOption("--validator-key-file <file>", "the new Ed25519 key")
        .requiredOption("--chain-id <id>", "the chain that the proof is for");
    },
    load: () => import("./sign"),
  };
}

export const commands = [
  ...functionCommands(V1, "view", {
    getValidators: "V1: read every validator",
    "validators validator": "V1: read one validator",
    "validatorsArray index": "V1: read the address at an index",
    validatorCount: "V1: read the number of validators",
    getNextFullDkgCeremony: "V1: read the epoch of the next full DKG",
    owner: "V1: read the owner",
  }),
  ...functionCommands(V1, "send", {
    "addValidator validator publicKey isActive inbound outbound": "V1: add a validator",
    "updateValidator newAddress publicKey inbound outbound": "V1: change your own validator",
    "changeValidatorStatus validator isActive": "V1: activate or deactivate a validator",
    "changeValidatorStatusByIndex index isActive": "V1: the same, by index",
    "setNextFullDkgCeremony epoch": "V1: schedule a full DKG",
    "changeOwner newOwner": "V1: hand over the ownership, at once",
  }),
  ...functionCommands(V2, "view", {
    getActiveValidators: "V2: read the active validators",
    "validatorByIndex index": "V2: read a record by its index",
    "validatorByAddress validator": "V2: read a record by its address",
    "validatorByPublicKey publicKey": "V2: read a record by its key",
    validatorCountV2: "V2: read the number of records",
    getNextNetworkIdentityRotationEpoch: "V2: read the epoch of the next full DKG",
    isInitialized: "V2: read whether it is in use",
    getInitializedAtHeight: "V2: read the block in which it was initialised",
    ownerV2: "V2: read the owner",
  }),
  ...functionCommands(V2, "send", {
    "addValidatorV2 validator publicKey ingress egress feeRecipient signature":
      "V2: add a validator, with the proof from signAdd",
    "rotateValidator index publicKey ingress egress signature":
      "V2: give a validator a new key, with the proof from signRotate",
    "deactivateValidator index": "V2: deactivate a validator, for good",
    "setFeeRecipient index feeRecipient": "V2: set who receives a validator's fees",
    "setIpAddresses index ingress egress": "V2: set a validator's endpoints",
    "transferValidatorOwnership index newAddress": "V2: move a validator to another address",
    "setNetworkIdentityRotationEpoch epoch": "V2: schedule a full DKG",
    "transferOwnership newOwner": "V2: hand over the ownership, at once",
    "migrateValidator index": "V2: move one validator from V1",
    initializeIfMigrated: "V2: finish the migration",
  }),
  migrate,
  keygen,
  proof("signAdd", "addValidatorV2"),
  proof("signRotate", "rotateValidator"),
];
