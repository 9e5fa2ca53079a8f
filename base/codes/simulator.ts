export const SIMULATOR_CODES = {
  BAD_PLUGIN: "A plugin cannot be loaded, or registers a method that exists.",
  BAD_PRECOMPILE: "A precompile's definition has a fault.",
  BAD_PROPOSER: "`proposerPolicy` returned something other than one of the validators.",
  BLOBS_UNSUPPORTED: "A call reached the KZG precompile, which quorate does not run.",
  CHAIN_HALTED: "The simulated chain cannot make the block that was asked for.",
  FORK_UNSUPPORTED: "quorate cannot run that fork's blocks.",
  PRECOMPILE_FAILED: "The handler of a precompile that you defined threw an error.",
  TRANSACTION_REFUSED: "The node turned the transaction down.",
};
