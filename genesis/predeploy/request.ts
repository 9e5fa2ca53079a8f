/** From what the user asked for to the messages that will run. Nothing is executed here. */
import { ConstructorFragment, type Fragment } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { OnProgress } from "../../base/progress";
import type { Fork } from "../../consensus/forks";
import type { SetUpMessage } from "../../evm/set-up";
import { isJsonObject } from "../../input/json";
import { LAST_PRECOMPILE } from "../../input/option-checks";
import { encodingDoubts, readData } from "../../input/read-data";
import { type Contract, loadAbi, loadContract } from "./contract";
import { Encoder } from "./encode";
import { parseCall } from "./expression";
import { Field } from "./field";
import { type Link, linkCode } from "./link";

/** A list, or an object by parameter name. Integers may be bigints, or text such as "1.5ether". */
type Arguments = readonly unknown[] | Readonly<Record<string, unknown>>;

export interface PredeployCall {
  /** A name, or a signature such as `mint(address,uint256)`. */
  readonly function: string;
  readonly args?: Arguments;
  /** Default: the new contract. */
  readonly to?: string;
  /** Default: the constructor's sender. */
  readonly from?: string;
  readonly value?: bigint | string;
}

export interface PredeployOptions {
  /** An artifact, a `.sol` file, or the name of one of quorate's contracts. */
  readonly source: string;
  /** Which contract, if the file has several: `Token` or `contracts/Token.sol:Token`. */
  readonly contract?: string | undefined;
  readonly address: string;
  readonly args?: Arguments | undefined;
  /** Run in order after the constructor. Text is read as `mint(0x…, 1ether)`. */
  readonly calls?: readonly (PredeployCall | string)[] | undefined;
  /** `msg.sender`. Default: the zero address. */
  readonly from?: string | undefined;
  /** The constructor's `msg.value`, which is taken from nobody. */
  readonly value?: bigint | string | undefined;
  /** The address of each library, by its name. */
  readonly links?: Readonly<Record<string, string>> | undefined;
  /** A JSON or YAML file with any of `args`, `calls`, `from`, `value` and `links`. */
  readonly setup?: string | undefined;
  /** More sources whose functions and errors may be named, such as a proxy's implementation. */
  readonly abis?: readonly string[] | undefined;
  /** For the constructor, and for each call. Default: 100 million. */
  readonly gasLimit?: bigint | string | undefined;
  /** Whether to replace a contract that is already at the address. */
  readonly replace?: boolean | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface Step {
  /** To begin a sentence with. */
  readonly subject: string;
  readonly message: SetUpMessage;
  readonly isSenderAssumed: boolean;
}

export interface Request {
  readonly address: Address;
  readonly contract: Contract;
  readonly links: readonly Link[];
  /** The constructor, then the calls. */
  readonly steps: readonly Step[];
  /** The entries that may explain a revert. */
  readonly errorAbi: () => Fragment[];
}

const SETUP_KEYS = ["args", "calls", "from", "value", "links"];
const CALL_KEYS = ["function", "args", "to", "from", "value"];
const DEFAULT_GAS_LIMIT = 100_000_000n;

export async function readRequest(
  options: PredeployOptions,
  fork: Fork,
  findings: Finding[],
): Promise<Request> {
  const given = new Field(options, { findings });
  const setup = options.setup === undefined ? given.holding({}) : await readSetup(options.setup, findings);
  const either = (key: string): Field => {
    const [option, inFile] = [given.child(key), setup.child(key)];
    if (option.isGiven && inFile.isGiven)
      throw inFile.refuse("This is also given outside the file. Keep one of the two.");
    return inFile.isGiven ? inFile : option;
  };
  const address = readAddress(given.child("address"));
  const sender = optional(either("from"))?.address();
  const gasLimit = optional(given.child("gasLimit"))?.amount() ?? DEFAULT_GAS_LIMIT;
  const links = readLinks(either("links"));

  const contract = await loadContract(options.source, options.contract, fork);
  const abi = [...contract.abi];
  for (const source of options.abis ?? []) abi.push(...(await loadAbi(source, fork)));
  const encoder = new Encoder(abi);

  const constructor = contract.abi.find((entry) => ConstructorFragment.isFragment(entry));
  const args = encoder.encodeArguments(contract.name, constructor?.inputs ?? [], either("args"));
  const value = optional(either("value"))?.amount() ?? 0n;
  if (value > 0n && contract.abi.length > 0 && !constructor?.payable)
    throw either("value").refuse(`The constructor of ${contract.name} is not payable. Leave the value out.`);
  const from = sender ?? ZERO_ADDRESS;
  const creation: Step = {
    subject: `The constructor of ${contract.name}`,
    message: {
      from,
      to: address,
      isCreation: true,
      data: `${linkCode(contract, links)}${args.slice(2)}`,
      value,
      gasLimit,
    },
    isSenderAssumed: sender === undefined,
  };

  const calls = [setup, given].flatMap((each) => each.child("calls").elements());
  const steps = calls.map((field, index): Step => {
    const call = typeof field.value === "string" ? parseCall(field, field.value) : field;
    call.assertKeys(CALL_KEYS);
    const { fragment, data } = encoder.encodeCall(call);
    const caller = optional(call.child("from"))?.address() ?? sender;
    const to = optional(call.child("to"))?.address() ?? address;
    const value = optional(call.child("value"))?.amount() ?? 0n;
    return {
      subject: `Call ${index + 1}, ${fragment.format()},`,
      message: { from: caller ?? from, to, isCreation: false, data, value, gasLimit },
      isSenderAssumed: caller === undefined,
    };
  });
  return {
    address,
    contract,
    links,
    steps: [creation, ...steps],
    errorAbi: () => [...abi, ...contract.relatedAbi()],
  };
}

async function readSetup(file: string, findings: Finding[]): Promise<Field> {
  const { value, lineOf, encoding } = await readData(file);
  findings.push(...encodingDoubts(file, encoding));
  const setup = new Field(value, { findings, locate: (path) => `${file}, line ${lineOf(path)}` });
  setup.assertKeys(SETUP_KEYS);
  return setup;
}

function readAddress(field: Field): Address {
  const address = field.address();
  if (BigInt(address) > LAST_PRECOMPILE) return address;
  const reason =
    "Addresses up to 0x…0100 are zero or kept for precompiles, which run in place of any code. Choose a higher one.";
  throw field.refuse(reason, "ADDRESS_RESERVED");
}

function readLinks(links: Field): Link[] {
  if (!links.isGiven) return [];
  if (!isJsonObject(links.value))
    throw links.refuse("Give an object with each library's address under its name.");
  return Object.keys(links.value).map((name) => {
    const field = links.child(name);
    return { name, address: field.address(), field };
  });
}

function optional(field: Field): Field | undefined {
  return field.isGiven ? field : undefined;
}
