/** Hardhat Network alone, with no plugin to slow its start. */
import { CHAIN_ID, GAS_LIMIT } from "./engine";

export default { networks: { hardhat: { chainId: CHAIN_ID, hardfork: "prague", blockGasLimit: GAS_LIMIT } } };
