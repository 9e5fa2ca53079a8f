/** From what the user asked for to the messages that will run. Nothing is executed here. */
import type { Fragment } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { OnProgress } from "../../base/progress";
import type { Fork } from "../../consensus/forks";
import type { SetUpMessage } from "../../evm/set-up";
import { readAddress, readCall, readCallText } from "../../input/abi/arguments";
import { functionsIn } from "../../input/abi/functions";
import type { Cursor } from "../../input/document/cursor";
import { LAST_PRECOMPILE } from "../../input/option-checks";
import { encodingDoubts, readData } from "../../input/read-data";
import { type Contract, loadAbi, loadContract } from "./contract";
import { type Link, linkCode } from "./link";
import { addressIfGiven, amountIfGiven, deploymentCursor, readConstruction, readLinks } from "./values";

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

export interface SetUpStep {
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
  readonly steps: readonly SetUpStep[];
  /** The entries that may explain a revert. */
  readonly errorAbi: () => Fragment[];
}

const SETUP_KEYS = ["args", "calls", "from", "value", "links"] as const;
const CALL_KEYS = ["function", "args", "to", "from", "value"] as const;
const DEFAULT_GAS_LIMIT = 100_000_000n;

export async function readRequest(
  options: PredeployOptions,
  fork: Fork,
  findings: Finding[],
): Promise<Request> {
  const given = deploymentCursor(options, findings);
  const file = options.setup === undefined ? given.holding({}) : await readSetup(options.setup, findings);
  const setup = file.keys(SETUP_KEYS);
  const either = (key: keyof typeof setup): Cursor => {
    const [outside, inFile] = [given.child(key), setup[key]];
    if (outside.isGiven && inFile.isGiven)
      inFile.refuse("BAD_VALUE", {
        problem: "This is also given outside the file",
        fix: "Keep one of the two",
      });
    return inFile.isGiven ? inFile : outside;
  };
  const address = readOwnAddress(given.child("address"));
  const sender = addressIfGiven(either("from"));
  const gasLimit = amountIfGiven(given.child("gasLimit")) ?? DEFAULT_GAS_LIMIT;
  const links = readLinks(either("links"));

  const contract = await loadContract(options.source, options.contract, fork);
  const abi = [...contract.abi];
  for (const source of options.abis ?? []) abi.push(...(await loadAbi(source, fork)));
  const { encodedArguments, valueWei } = readConstruction(contract, abi, either("args"), either("value"));
  const from = sender ?? ZERO_ADDRESS;
  const creation: SetUpStep = {
    subject: `The constructor of ${contract.name}`,
    message: {
      from,
      to: address,
      isCreation: true,
      data: `${linkCode(contract, links)}${encodedArguments.slice(2)}`,
      value: valueWei,
      gasLimit,
    },
    isSenderAssumed: sender === undefined,
  };

  const functions = functionsIn(abi);
  const calls = [setup.calls, given.child("calls")].flatMap((list) => list.itemsIfGiven("a list of calls"));
  const steps = calls.flatMap((item, index): SetUpStep[] => {
    const isText = typeof item.value === "string";
    const keys = (isText ? item.holding({}) : item).keys(CALL_KEYS);
    const call = isText ? readCallText(item, functions) : readCall(keys.function, keys.args, functions);
    if (call === undefined) return [];
    const caller = addressIfGiven(keys.from) ?? sender;
    const to = addressIfGiven(keys.to) ?? address;
    const value = amountIfGiven(keys.value) ?? 0n;
    const message = { from: caller ?? from, to, isCreation: false, data: call.data, value, gasLimit };
    return [
      {
        subject: `Call ${index + 1}, ${call.fragment.format()},`,
        message,
        isSenderAssumed: caller === undefined,
      },
    ];
  });
  return {
    address,
    contract,
    links,
    steps: [creation, ...steps],
    errorAbi: () => [...abi, ...contract.relatedAbi()],
  };
}

async function readSetup(file: string, findings: Finding[]): Promise<Cursor> {
  const { value, lineOf, encoding } = await readData(file);
  findings.push(...encodingDoubts(file, encoding));
  return deploymentCursor(value, findings, (path) => `${file}, line ${lineOf(path)}`);
}

function readOwnAddress(cursor: Cursor): Address {
  const address = readAddress(cursor) ?? ZERO_ADDRESS;
  if (BigInt(address) <= LAST_PRECOMPILE) {
    cursor.refuse("ADDRESS_RESERVED", {
      problem: "Addresses up to 0x…0100 are zero or kept for precompiles, which run in place of any code",
      fix: "Choose a higher one",
    });
  }
  return address;
}
