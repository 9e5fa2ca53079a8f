/** What can be deployed, and in which transactions. */
import { type Address, checksumDoubt, parseAddress, ZERO_ADDRESS } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, note } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { hexToBytes } from "../../base/hex";
import { addressCalled } from "../../base/names";
import { spreadsheetDamage } from "../../base/spreadsheet";
import { option } from "../../base/terms";
import { loadAnyGenesis } from "../../genesis/load";
import { oneOf } from "../../input/option-checks";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { validatorsOf } from "../../sets/allowlist/members";
import { readAllowlist } from "../../sets/allowlist/read";
import { CONSORTIUM_CONTRACT } from "../../sets/consortium/layout";
import { flatMembership } from "../../sets/consortium/setup";
import { POLICY_OWNER_CONTRACT } from "../../sets/policy-owner/layout";
import { readConsortium } from "../../sets/policy-owner/read";
import { policyOwnerArguments } from "../../sets/policy-owner/setup";
import { recogniseAlloc, recogniseCode } from "../../sets/recognise";
import { LiveContract } from "../contract";
import { fetchCode, fetchCurrentHead } from "../node-reads";
import { checkProxyAdmin, fetchControl } from "../registry-control";
import type { Writer } from "../write/writer";
import { type ArtifactRequest, artifactCreation, type Creation, ownCreation } from "./creation";
import { type DeployedContract, Deployer, type DeployOptions } from "./deployer";
import { assertFoundersValidate, type FoundersRequest, readFounders } from "./founders";
import { type Handover, planHandover } from "./handover";
import type { ChainIdentity } from "./records";

interface Owned {
  /** An address, or the name of an earlier deployment, or "policy-owner" for the one in the genesis. Default: the deployer. */
  readonly owner?: string | undefined;
}

export type DeployRequest = {
  /** What the record is called. Default: the kind, or an artifact's contract name. */
  readonly name?: string | undefined;
} & (
  | { readonly kind: "allowlist"; readonly list: string }
  | ({ readonly kind: "consortium" } & FoundersRequest & Owned)
  | ({ readonly kind: "registry" } & Owned)
  | ({ readonly kind: "validator-config"; readonly inbound?: string | undefined } & Owned)
  | { readonly kind: "policy-owner"; readonly consortium: string }
  | ({ readonly kind: "artifact" } & ArtifactRequest)
);

export interface Deployment extends ChainIdentity {
  readonly file: string;
  /** In the order of their transactions. Once all are deployed, the last is the one to use. */
  readonly contracts: readonly DeployedContract[];
  /** The contract through which the registry's proxy is upgraded. */
  readonly proxyAdmin?: Address;
  /** Who owns that now, and so can replace the registry's code. */
  readonly upgrader?: Address;
  readonly handover?: Handover;
}

const NAME = /^[\w$][\w$.-]{0,59}$/;

/**
 * Deploys what the record does not have yet.
 * @example const { contracts } = await deploy(writer, { kind: "registry" });
 */
export async function deploy(
  writer: Writer,
  request: DeployRequest,
  options: DeployOptions = {},
): Promise<Deployment> {
  if (request.name !== undefined && !NAME.test(request.name))
    throw new InputError("BAD_OPTION", {
      problem: `${option("name")} takes up to 60 letters, digits, dots, dashes and underscores`,
    });
  const report = (findings: readonly Finding[]): void =>
    findings.forEach((each) => options.onFinding?.(each));
  const deployer = await Deployer.open(writer, options);
  const place = { ...deployer.chain, file: deployer.records.file };
  const name = request.name ?? request.kind;

  const deployValidators = async (creation: Creation, noun: string): Promise<Deployment> => {
    const contract = await deployer.deploy(name, creation);
    if (!("blockNumber" in contract)) return { ...place, contracts: [contract] };
    const handover = await planHandover(writer.rpc, contract.address, writer.options, noun);
    return { ...place, contracts: [contract], handover };
  };

  switch (request.kind) {
    case "allowlist": {
      const { members, findings } = await readAllowlist(request.list);
      report(findings);
      // The constructor pairs its two lists by position, so members without a validator come last.
      const paired = members.toSorted((a, b) => Number(!a.validator) - Number(!b.validator));
      const args = [paired.map(({ account }) => account), validatorsOf(paired)];
      return deployValidators(ownCreation("ValidatorSmartContractAllowList", args), "allowlist");
    }
    case "consortium": {
      const owner = await resolveOwner(deployer, writer, request.owner);
      const { membership, findings } = await readFounders(request);
      report(findings);
      const isOnRecord = !options.replace && (await deployer.records.find(name)) !== undefined;
      if (!isOnRecord) await assertFoundersValidate(writer, membership);
      return deployValidators(
        ownCreation(CONSORTIUM_CONTRACT, [owner, ...flatMembership(membership)]),
        "contract",
      );
    }
    case "registry": {
      const owner = await resolveOwner(deployer, writer, request.owner);
      const logic = await deployer.deploy(`${name}-implementation`, ownCreation("ConsensusRegistry", []));
      if (!("blockNumber" in logic)) {
        report([
          note("PROXY_NOT_TRIED", {
            problem: "The proxy follows in a second transaction, which needs this one mined",
          }),
        ]);
        return { ...place, contracts: [logic] };
      }
      const proxy = await deployer.deploy(
        name,
        ownCreation("ConsensusRegistryProxy", [logic.address, owner]),
      );
      const contracts = [logic, proxy];
      if (!("blockNumber" in proxy)) return { ...place, contracts };
      const control = await fetchControl(await LiveContract.at(writer.rpc, "registry", proxy.address));
      report(checkProxyAdmin(control, control.owner));
      return {
        ...place,
        contracts,
        proxyAdmin: control.proxyAdmin?.address,
        upgrader: control.proxyAdmin?.upgrader,
      };
    }
    case "validator-config": {
      const inbound = oneOf("inbound policy", request.inbound ?? "ip-or-hostname", [
        "ip-or-hostname",
        "ip-only",
      ]);
      const owner = await resolveOwner(deployer, writer, request.owner);
      const twin = ownCreation(inbound === "ip-only" ? "ValidatorConfigIpOnly" : "ValidatorConfig", [owner]);
      return { ...place, contracts: [await deployer.deploy(name, twin)] };
    }
    case "policy-owner": {
      const { consortium, findings } = await readConsortium(request.consortium);
      report(findings);
      const creation = ownCreation(POLICY_OWNER_CONTRACT, policyOwnerArguments(consortium));
      return { ...place, contracts: [await deployer.deploy(name, creation)] };
    }
    case "artifact": {
      const findings: Finding[] = [];
      const creation = await artifactCreation(request, deployer.rules.fork, findings);
      report(findings);
      return { ...place, contracts: [await deployer.deploy(request.name ?? creation.contract, creation)] };
    }
  }
}

async function resolveOwner(
  deployer: Deployer,
  writer: Writer,
  given: string = writer.from,
): Promise<Address> {
  const text = given.trim();
  const address = parseAddress(text);
  if (address === ZERO_ADDRESS)
    throw new InputError("BAD_ADDRESS", {
      problem: `${option("owner")} is the zero address, for which nobody can act`,
      fix: "Give another",
    });
  if (address !== undefined) {
    const doubt = checksumDoubt(text);
    if (doubt) throw new InputError("WRONG_CHECKSUM", { place: option("owner"), ...doubt });
    return address;
  }
  const record = await deployer.records.find(text);
  if (record === undefined) {
    const predeployed = text === "policy-owner" && (await findPredeployedOwner(writer));
    if (predeployed) return predeployed;
    const account = addressCalled(text, "account", option("owner"));
    if (account) return account;
    // Not shown, in case it is a key.
    const fault = `${option("owner")} is neither an address nor a name that ${deployer.records.file} has for this chain.`;
    const wayOut = spreadsheetDamage(text) ?? "Give 0x and 40 hex digits, or deploy the owner first";
    throw new InputError("BAD_ADDRESS", { problem: fault, fix: wayOut });
  }
  const absence = await deployer.findAbsence(text, record);
  if (absence) throw absence;
  return record.address;
}

/** Where the genesis has it, if that was given, or else at its usual address. The chain must have it there too. */
async function findPredeployedOwner({ rpc, options }: Writer): Promise<Address | undefined> {
  const given =
    options.genesis === undefined ? undefined : await loadAnyGenesis(options.genesis, undefined, options);
  const owners = (given ? recogniseAlloc(given.genesis.alloc) : []).filter(
    ({ contract }) => contract.kind === "policy-owner",
  );
  if (owners.length > 1) {
    throw new InputError("CONTRACT_AMBIGUOUS", {
      problem: `The genesis has policy owners at ${formatList(owners.map(({ address }) => address))}`,
      fix: `Give ${option("owner")} the address of one`,
    });
  }
  const address = owners[0]?.address ?? DEFAULT_POLICY_OWNER_ADDRESS;
  const code = await fetchCode(rpc, address, await fetchCurrentHead(rpc));
  return recogniseCode(hexToBytes(code))?.kind === "policy-owner" ? address : undefined;
}
