/** What EthereumJS does not export. The code that uses it is why its version is pinned. */
import { createRequire } from "node:module";

import type { EVM } from "@ethereumjs/evm";

export type OpcodeEntry = EVM["_opcodeMap"][number];

/** One frame as it runs. */
export type RunState = Parameters<OpcodeEntry["opHandler"]>[0];

type Instance = RunState["interpreter"];

/** What opcodes ask for everything beyond the stack and the memory. */
export const { Interpreter } = createRequire(require.resolve("@ethereumjs/evm"))("./interpreter.js") as {
  Interpreter: new (
    evm: EVM,
    stateManager: EVM["stateManager"],
    blockchain: EVM["blockchain"],
    env: RunState["env"],
    gasLeft: bigint,
    journal: EVM["journal"],
  ) => Instance;
};
