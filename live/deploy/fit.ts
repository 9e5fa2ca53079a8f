/** Whether code suits a chain's fork and size limits, and whether what arrived is what was sent. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { hexToBytes } from "../../base/hex";
import { type Fork, forkAt, includesFork } from "../../consensus/forks";
import { describeMissingOpcodes, scanCode } from "../../evm/bytecode";
import { assertSameChain, type GivenGenesis, knownTo, loadGivenChain } from "../known-chain";
import { fetchHeader, fetchCurrentHead } from "../node-reads";
import { type RpcClient, RpcRefusal } from "../rpc-client";
import { assertAffordable, type Message } from "../write/prepare";
import { RevertError, simulateCall, simulateNextCall } from "../write/revert";

export interface CodeRules {
  /** Without a genesis, the newest fork whose opcodes the node runs. */
  readonly fork: Fork;
  /** Only a genesis tells. Without one, the node's own refusal counts. */
  readonly sizeLimitBytes?: number;
}

/** EIP-3860, from Shanghai on. `contractSizeLimit` does not move it. */
const CREATION_LIMIT_BYTES = 49_152;
/** In the node's own words. */
const TOO_LARGE = /code (is )?too large|code size/i;
const PUSH1 = 0x60;
const PUSH20 = 0x73;
const PUSH32 = 0x7f;

/** For each fork that brought opcodes, one that runs on two zeros: RETURNDATASIZE, SHL, CHAINID and so on. */
const FORK_OPCODES: readonly (readonly [Fork, opcode: string])[] = [
  ["byzantium", "3d"],
  ["constantinople", "1b"],
  ["istanbul", "46"],
  ["london", "48"],
  ["shanghai", "5f"],
  ["cancun", "5c"],
  ["osaka", "1e"],
];

export async function fetchCodeRules(
  rpc: RpcClient,
  from: Address,
  { genesis, client }: GivenGenesis,
): Promise<CodeRules> {
  const given = await loadGivenChain({ genesis, client });
  if (given === undefined) return { fork: await probeFork(rpc, from) };
  const known = await knownTo(await rpc.tryCall("web3_clientVersion"), given, { genesis, client });
  await assertSameChain(rpc, known);
  const { number, timestamp } = (await fetchHeader(rpc, await fetchCurrentHead(rpc))).header;
  const { forks, contractSizeLimitBytes } = known.genesis.config;
  return { fork: forkAt(forks, { number, timestamp }), sizeLimitBytes: contractSizeLimitBytes };
}

async function probeFork(rpc: RpcClient, from: Address): Promise<Fork> {
  const runs = await Promise.all(
    FORK_OPCODES.map(async ([fork, opcode]) => {
      try {
        await simulateCall(rpc, { from, data: `0x60006000${opcode}00` }, { description: fork });
        return true;
      } catch (error) {
        if (error instanceof RevertError) return false;
        throw error;
      }
    }),
  );
  return FORK_OPCODES.findLast((_, index) => runs[index])?.[0] ?? "homestead";
}

/** Tries a creation on the node, and resolves to the code that it would leave. Throws if the chain cannot take it. */
export async function tryCreation(
  rpc: RpcClient,
  { fork, sizeLimitBytes }: CodeRules,
  message: Message,
  write: { readonly contract: string; readonly description: string; readonly abi: readonly object[] },
): Promise<Uint8Array> {
  const { contract } = write;
  const assertOpcodes = (code: Uint8Array): void => {
    const words = describeMissingOpcodes(scanCode(code), fork);
    if (words === undefined) return;
    throw new InputError("FORK_TOO_OLD", {
      problem: `${contract} cannot run on this chain. ${words.problem}`,
      fix: words.fix,
    });
  };

  const creation = hexToBytes(message.data);
  assertOpcodes(creation);
  if (includesFork(fork, "shanghai") && creation.length > CREATION_LIMIT_BYTES) {
    throw new InputError("CODE_TOO_LARGE", {
      problem: `${contract} and its arguments take ${creation.length} bytes, and from Shanghai on a creation may have ${CREATION_LIMIT_BYTES}`,
      fix: "Split the contract, or put it in the genesis",
    });
  }
  if (message.valueWei)
    await assertAffordable(
      rpc,
      { ...message, gasLimit: 0n, fees: { gasPrice: 0n } },
      await fetchCurrentHead(rpc),
    );

  const output = await simulateNextCall(rpc, message, write).catch((error: unknown) => {
    const refusal = error instanceof RevertError ? error.cause : error;
    if (!(refusal instanceof RpcRefusal && TOO_LARGE.test(refusal.reason))) throw error;
    const limit = sizeLimitBytes === undefined ? "" : ` of ${sizeLimitBytes} bytes`;
    throw new InputError(
      "CODE_TOO_LARGE",
      {
        problem: `The code of ${contract} is over the chain's size limit${limit}`,
        fix: "Make it smaller, or raise contractSizeLimit in every node's genesis",
      },
      { cause: error },
    );
  });
  const code = hexToBytes(output);
  if (code.length === 0) {
    const fault = `The constructor of ${contract} leaves no code.`;
    throw new InputError("CONTRACT_NOT_DEPLOYABLE", {
      problem: fault,
      fix: "Check that the artifact holds creation code",
    });
  }
  // A constructor can get by without an opcode that the contract needs later.
  assertOpcodes(code);
  return code;
}

/** Whether `code` stands in the creation code, apart from what solc leaves blank: immutables, and a library's address. */
export function isCopiedFrom(creation: Uint8Array, code: Uint8Array): boolean {
  for (let start = 0; start + code.length <= creation.length; start++) {
    if (fills(creation.subarray(start, start + code.length), code)) return true;
  }
  return false;
}

function fills(template: Uint8Array, code: Uint8Array): boolean {
  for (let at = 0; at < code.length;) {
    const opcode = template[at] ?? 0;
    if (opcode !== code[at]) return false;
    const end = at + 1 + (opcode >= PUSH1 && opcode <= PUSH32 ? opcode - PUSH1 + 1 : 0);
    const operand = template.subarray(at + 1, end);
    const mayBeBlank = opcode === PUSH32 || (opcode === PUSH20 && at === 0);
    const isBlank = mayBeBlank && operand.every((byte) => byte === 0);
    if (!isBlank && Buffer.compare(operand, code.subarray(at + 1, end)) !== 0) return false;
    at = end;
  }
  return true;
}
