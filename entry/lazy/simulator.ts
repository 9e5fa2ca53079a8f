// Written by `npm run pins` from entry/simulator.ts.
export {
  FindingsError,
  InputError,
  QuorateError,
  RpcError,
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
  createSimulator,
  definePrecompile,
  randomProposer,
  roundRobinProposer,
  signAddValidator,
  signRotateValidator,
  startNode,
  stickyProposer,
  validatorControls,
} from "./library";
