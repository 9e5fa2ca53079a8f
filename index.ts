export { InputError, QuorateError } from "./base/errors";
export type { Finding } from "./base/findings";
export type { Simulator } from "./simulator/provider";
export { RpcError } from "./simulator/rpc/errors";
export { createSimulator, type SimulatorOptions } from "./simulator/simulator";
