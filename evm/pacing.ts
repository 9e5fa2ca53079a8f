/** Lets long-running code be paused or given up on. Left alone, EthereumJS never returns to the event loop. */
import { EVM } from "@ethereumjs/evm";

import type { Machine } from "./machine";

/** Called often while code runs. The code waits for a promise that it returns, and ends with what it throws. */
export type Checkpoint = () => Promise<void> | undefined;

/** Every loop passes a JUMPDEST, and all recursion a call or a creation. KECCAK256 is slow by itself. */
const PACED_OPCODES = [0x20, 0x5b, 0xf0, 0xf1, 0xf2, 0xf4, 0xf5, 0xfa];

/** @param begin Gives the checkpoint for each transaction, as it starts. */
export function paceMachine(machine: Machine, begin: () => Checkpoint): void {
  const createVm = machine["createVm"].bind(machine);
  machine["vms"].clear();
  machine["createVm"] = async (fork) => {
    const vm = await createVm(fork);
    if (vm.evm instanceof EVM) paceEvm(vm.evm, begin);
    return vm;
  };
}

/** Wraps a few opcodes, because a listener for every step would slow all the others down. */
function paceEvm(evm: EVM, begin: () => Checkpoint): void {
  let checkpoint: Checkpoint = () => undefined;
  evm.events.on("beforeMessage", ({ depth }) => {
    if (depth === 0) checkpoint = begin();
  });
  const opcodes = evm["_opcodeMap"];
  for (const code of PACED_OPCODES) {
    const entry = opcodes[code];
    if (entry === undefined || entry.opcodeInfo.isInvalid) continue;
    const { opcodeInfo, opHandler } = entry;
    opcodes[code] = {
      ...entry,
      opcodeInfo: Object.assign({}, opcodeInfo, { isAsync: true }),
      opHandler: (state, common) =>
        checkpoint()?.then(() => opHandler(state, common)) ?? opHandler(state, common),
    };
  }
}
