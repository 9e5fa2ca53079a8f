import { genesisExtraData } from "../../consensus/extra-data-formats";
import { someMembers } from "./members";

export const VALIDATORS = someMembers(4).map(({ validator }) => validator);

/** A QBFT genesis in header mode under Berlin, with `config` and `rest` laid over it. */
export function smallGenesis(config: object = {}, rest: object = {}) {
  return {
    config: { chainId: 2026, berlinBlock: 0, qbft: {}, ...config },
    gasLimit: "0x1000000",
    difficulty: "0x1",
    extraData: genesisExtraData("qbft", VALIDATORS),
    alloc: {},
    ...rest,
  };
}
