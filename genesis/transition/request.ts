/** What a request for a transition changes, with what it leaves out filled in from the genesis. */
import { type Address, addressAdvice, parseAddress, ZERO_ADDRESS } from "../../base/address";
import { quote } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { repeatsIn } from "../../base/repeats";
import { option } from "../../base/terms";
import { emptyBlockPeriodKey } from "../../consensus/rules/releases/table";
import { scanCode } from "../../evm/bytecode";
import { GET_VALIDATORS } from "../../evm/validator-contract";
import type { JsonObject } from "../../input/json";
import { validatorModeOf } from "../../input/option-checks";
import { describeAllowlist } from "../../sets/allowlist/describe";
import { recogniseCode } from "../../sets/recognise";
import type { GenesisBlock } from "../boot";
import { ContractChecker } from "../check/contracts";
import type { Subject } from "../check/subject";
import type { TransitionContent, TransitionMoment } from "./entries";
import { refuseTransition } from "./list";

export interface TransitionRequest extends TransitionMoment {
  /** Follows from `contractAddress` or `validators` if it is left out. */
  readonly mode?: "contract" | "header" | undefined;
  readonly contractAddress?: string | undefined;
  readonly validators?: readonly string[] | undefined;
  readonly blockPeriodSeconds?: number | undefined;
  readonly emptyBlockPeriodSeconds?: number | undefined;
  readonly blockRewardWei?: bigint | undefined;
  /** An address, or "proposer". */
  readonly beneficiary?: string | undefined;
  /** Whether it may change what an entry at the same block already says. */
  readonly replace?: boolean | undefined;
}

/** @param contracts The one that names the validators just before the change, and the last that has done so. */
export async function contentFor(
  subject: Subject,
  block: GenesisBlock,
  request: TransitionRequest,
  { current, former }: Record<"current" | "former", Address | undefined>,
  findings: Finding[],
): Promise<TransitionContent> {
  const { blockPeriodSeconds, emptyBlockPeriodSeconds, blockRewardWei, beneficiary } = request;
  const mode = modeOf(request);
  const settings: JsonObject = {};
  let validators = request.validators?.map((text) => addressOf("validator", text));
  if (mode === "contract") {
    settings.validatorselectionmode = "contract";
    settings.validatorcontractaddress =
      request.contractAddress === undefined
        ? inferContract(subject, former, findings)
        : addressOf("contract address", request.contractAddress);
  } else if (mode === "header" && current !== undefined) {
    settings.validatorselectionmode = "blockheader";
    validators ??= await inferValidators(subject, block, current, findings);
  }
  if (blockPeriodSeconds !== undefined) settings.blockperiodseconds = blockPeriodSeconds;
  if (emptyBlockPeriodSeconds !== undefined)
    settings[emptyBlockPeriodKey(subject.release)] = emptyBlockPeriodSeconds;
  if (blockRewardWei !== undefined) settings.blockreward = blockRewardWei.toString();
  if (beneficiary !== undefined)
    settings.miningbeneficiary = ["proposer", ""].includes(beneficiary)
      ? ""
      : addressOf("beneficiary", beneficiary);

  if (validators === undefined && Object.keys(settings).length === 0) {
    refuseTransition(
      mode === "header"
        ? {
            problem: "The chain is already in header mode there",
            fix: `To replace its validators, give ${option("validators")}`,
          }
        : {
            problem: "The transition changes nothing",
            fix: `Give ${option("blockPeriodSeconds")}, ${option("blockRewardWei")}, ${option("validators")}, ${option("contractAddress")} or another setting`,
          },
    );
  }
  const [repeated] = repeatsIn(validators ?? []);
  if (repeated !== undefined)
    refuseTransition({ problem: `The validator ${repeated} is listed twice`, fix: "Check the list" });
  if (validators) findings.push(...doubtAccounts(subject, validators));
  return { settings, validators, switchesMode: mode === (current === undefined ? "contract" : "header") };
}

/** A member's account in place of its node would be a validator that never signs. */
function doubtAccounts({ genesis }: Subject, validators: readonly Address[]): Finding[] {
  return [...genesis.alloc.values()]
    .filter(({ code }) => recogniseCode(code)?.kind === "allowlist")
    .map(({ storage }) => describeAllowlist(storage, { likely: validators, possible: [] }))
    .flatMap((list) => list.members.filter(({ account }) => !list.validators.includes(account)))
    .filter(({ account }) => validators.includes(account))
    .map(({ account, validator }) => {
      const wayOut = validator ? `Its validator is ${validator}.` : "Check that a node has this address.";
      return warning("NOT_A_VALIDATOR", {
        problem: `${account} is a member's account in the allowlist`,
        fix: wayOut,
      });
    });
}

export function modeOf({
  mode: given,
  contractAddress,
  validators,
}: TransitionRequest): TransitionRequest["mode"] {
  const mode = given === undefined ? undefined : validatorModeOf(given);
  const wantsContract = mode === "contract" || contractAddress !== undefined;
  const wantsHeader = mode === "header" || validators !== undefined;
  if (wantsContract && wantsHeader)
    refuseTransition({
      problem: "Validators come from a contract or from a list in header mode, not both",
      fix: "Choose one",
    });
  if (wantsContract) return "contract";
  return wantsHeader ? "header" : undefined;
}

function inferContract({ genesis }: Subject, former: Address | undefined, findings: Finding[]): Address {
  const candidates = former
    ? [former]
    : [...genesis.alloc]
        .filter(([, { code }]) => scanCode(code).constants.has(Number(GET_VALIDATORS)))
        .map(([address]) => address);
  const [address] = candidates;
  if (address === undefined || candidates.length > 1)
    refuseTransition({
      problem: "Contract mode needs the contract's address",
      fix: `Give ${option("contractAddress")}`,
    });
  const origin = former ? "the one that the chain used last" : "the only one in alloc with getValidators()";
  findings.push(note("TRANSITION_FILLED_IN", { problem: `The contract is ${address}, ${origin}` }));
  return address;
}

async function inferValidators(
  subject: Subject,
  { state, header }: GenesisBlock,
  contract: Address,
  findings: Finding[],
): Promise<Address[]> {
  const answer = await new ContractChecker(subject, state).ask(contract, header);
  const listed = "validators" in answer ? (answer.validators ?? []) : [];
  const validators = [...new Set(listed)].filter((validator) => validator !== ZERO_ADDRESS).sort();
  if (validators.length === 0)
    refuseTransition({
      problem: `Header mode needs a list, and ${contract} names no validator in the genesis`,
      fix: `Give ${option("validators")}`,
    });
  findings.push(
    warning("TRANSITION_FILLED_IN", {
      problem: "The validators are those that the contract names at block 0",
      fix: `If the set has changed since, give ${option("validators")}`,
    }),
  );
  return validators;
}

function addressOf(role: string, text: string): Address {
  const address =
    parseAddress(text.trim()) ??
    refuseTransition({
      problem: `The ${role} ${quote(text, 44)} is not an address`,
      fix: addressAdvice(text),
    });
  return address === ZERO_ADDRESS && role !== "beneficiary"
    ? refuseTransition({ problem: `The ${role} cannot be the zero address`, fix: "Check it" })
    : address;
}
