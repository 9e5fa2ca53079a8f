/** `quorate/simulator`: a chain in this process, its precompiles, and the node that serves it. */
export {
  type ProposerPolicy,
  type ProposerTurn,
  randomProposer,
  roundRobinProposer,
  stickyProposer,
} from "../consensus/proposer";
export { definePrecompile, type Precompile } from "../evm/precompile/define";
export type { GasSchedule } from "../evm/precompile/gas";
export type { PrecompileCall, PrecompileView } from "../evm/precompile/handlers";
export {
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../precompiles/validator-config/layout";
export type { ValidatorConfigOptions } from "../precompiles/validator-config/settings";
export { signAddValidator, signRotateValidator } from "../precompiles/validator-config/sign";
export type { NodeLimits } from "../server/node/limits";
export { type RunningNode, startNode } from "../server/node/node";
export type { NodeOptions } from "../server/node/options";
export type { ChainHealth } from "../simulator/faults";
export type { Plugin, PluginContext, PluginHandler } from "../simulator/plugins";
export type { Simulator } from "../simulator/provider";
export { RpcError } from "../simulator/rpc/errors";
export { createSimulator, type SimulatorOptions } from "../simulator/simulator";
export { validatorControls } from "../live/validator-controls";
export type { ValidatorControls } from "../simulator/validator-controls";
export * from "./errors";
