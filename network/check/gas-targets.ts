/** Options that leave `getValidators()`, or a transaction, too little gas. */
import { isRefusal } from "../../base/errors";
import { bootGenesis, genesisContext } from "../../genesis/boot";
import { TRANSFER_GAS } from "../../genesis/check/gas";
import type { Genesis } from "../../genesis/model";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import { placeOf } from "./agreement";
import type { Chain } from "./chains";
import { mayValidate } from "./roles";

const TARGET = "target-gas-limit";
const CALL_CAP = "rpc-gas-cap";
/** A block moves the limit by just under this part of it. */
const STEPS_PER_LIMIT = 1024;

export async function checkGasTargets(chain: Chain, reading: Reading): Promise<void> {
  const genesis = chain.genesis?.parsed;
  if (genesis === undefined) return;
  const { gasLimit } = genesis.header;
  const validators = chain.nodes.filter((node) => mayValidate(node, chain));
  const below = (limit: bigint, name: string, nodes: readonly FolderNode[]): FolderNode[] =>
    nodes.filter(({ settings }) => {
      const value = settings.number(name);
      // A cap of 0 is none.
      return value !== undefined && value < limit && (value > 0n || name !== CALL_CAP);
    });
  if (below(gasLimit, TARGET, chain.nodes).length + below(gasLimit, CALL_CAP, chain.nodes).length === 0)
    return;

  const forCall = await gasForValidators(genesis);
  for (const node of forCall === undefined ? [] : below(forCall, CALL_CAP, chain.nodes)) {
    const words = {
      problem: `${CALL_CAP} bounds Besu's own call of getValidators() too, and that needs ${forCall} gas, so Besu refuses to start`,
      fix: "Raise it, or delete it",
    };
    reading.report("GAS_LIMIT_TOO_LOW", placeOf(CALL_CAP, node), words, { node });
  }

  const needed = forCall ?? TRANSFER_GAS;
  const low = below(needed, TARGET, validators);
  const raising = validators.filter((node) => !low.includes(node) && node.settings.get(TARGET)).length;
  // Validators that the folder does not show may pull the other way.
  const setSize = Math.max(validators.length, chain.genesis?.validators?.length ?? 0);
  const isSure = low.length > raising + setSize - validators.length;
  const blocks =
    (STEPS_PER_LIMIT * Math.log(Number(gasLimit) / Number(needed)) * setSize) / (low.length - raising);
  const when =
    low.length > raising
      ? `after about ${Number(blocks.toPrecision(2))} blocks`
      : "if the others stop raising it";
  const need = forCall === undefined ? "a plain transfer" : "getValidators()";
  const outcome = forCall === undefined ? "no transaction fits" : "the chain halts";
  for (const node of gasLimit > needed ? below(needed, TARGET, chain.nodes) : []) {
    const isValidator = low.includes(node);
    const words = {
      problem: `${TARGET} is ${node.settings.number(TARGET) ?? ""}, and ${need} needs ${needed} gas. Each block that this node proposes lowers the limit, and ${outcome} ${isValidator ? when : "if it becomes a validator"}`,
      fix: `Set it to ${gasLimit} on every node`,
    };
    const severity = isValidator && isSure ? "error" : "warning";
    reading.report("GAS_LIMIT_TOO_LOW", placeOf(TARGET, node), words, { node, severity });
  }
}

/** The least gas limit under which every validator contract in the genesis answers. Nothing, if none does. */
async function gasForValidators(genesis: Genesis): Promise<bigint | undefined> {
  const { bft } = genesis.config;
  const settings = bft ? [bft.initial, ...bft.transitions.map(({ changes }) => changes)] : [];
  const contracts = new Set(settings.flatMap(({ validatorContract }) => validatorContract ?? []));
  if (contracts.size === 0) return undefined;
  const { Machine } = await import("../../evm/machine");
  const { askValidatorContract } = await import("../../evm/validator-contract");
  const [{ state }, block, machine] = [
    await bootGenesis(genesis),
    genesisContext(genesis),
    new Machine(genesis.config),
  ];

  let most: bigint | undefined;
  for (const contract of contracts) {
    const answers = async (gasLimit: bigint): Promise<boolean> => {
      try {
        return (
          (await askValidatorContract(machine, state, { ...block, gasLimit }, contract)).validators !==
          undefined
        );
      } catch (error) {
        if (isRefusal(error)) return false;
        throw error;
      }
    };
    if (!(await answers(block.gasLimit))) continue;
    let [tooLittle, enough] = [0n, block.gasLimit];
    while (enough - tooLittle > 1n) {
      const middle = (tooLittle + enough) / 2n;
      if (await answers(middle)) enough = middle;
      else tooLittle = middle;
    }
    if (enough > (most ?? 0n)) most = enough;
  }
  return most;
}
