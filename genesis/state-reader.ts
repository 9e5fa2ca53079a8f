import type { Address } from "../base/address";
import { isRefusal } from "../base/errors";
import type { Machine } from "../evm/machine";
import type { ValidatorAnswer } from "../evm/validator-contract";
import type { WorldState } from "../evm/world-state";
import type { BlockZeroReader } from "../sets/inspect";
import type { StateReader } from "../sets/state-reader";
import { genesisContext } from "./boot";
import type { Genesis } from "./model";

/** Whatever the block's own limit is: a view is asked to learn what is stored, and not what a node could afford. */
const VIEW_GAS = 1_000_000n;

/** Reads block 0. The EVM is loaded on the first call, which a genesis without contracts never makes. */
export function genesisReader(genesis: Genesis, state: WorldState): BlockZeroReader {
  const block = genesisContext(genesis);
  const answers = new Map<Address, ValidatorAnswer>();
  let machine: Machine | undefined;
  let reader: StateReader | undefined;
  const loadMachine = async (): Promise<Machine> =>
    (machine ??= new (await import("../evm/machine")).Machine(genesis.config));
  const loadReader = async (): Promise<StateReader> =>
    (reader ??= (await import("../sets/machine-reader")).machineReader(
      await loadMachine(),
      state,
      block,
      VIEW_GAS,
    ));
  return {
    call: async (call) =>
      (await loadReader()).call(call).catch((error: unknown) => ({
        outcome: `could not be run: ${whyNotRun(error)}`,
        revertData: undefined,
      })),
    storageAt: async (address, slots) => (await loadReader()).storageAt(address, slots),
    async validators(contract) {
      const { askValidatorContract } = await import("../evm/validator-contract");
      const answer =
        answers.get(contract) ??
        (await askValidatorContract(await loadMachine(), state, block, contract).catch((error: unknown) => ({
          problem: whyNotRun(error),
        })));
      answers.set(contract, answer);
      return answer;
    },
  };
}

function whyNotRun(error: unknown): string {
  if (isRefusal(error)) return error.message;
  throw error;
}
