import { expect } from "chai";

import type { Finding } from "../../base/findings";
import { buildGenesis } from "../../genesis/build";
import { resolveGenesisOptions } from "../../genesis/build-options";
import { checkGenesis } from "../../genesis/check/check";
import { doubtsAbout } from "../../genesis/requirements";
import { NOW, VALIDATORS } from "../support/genesis-files";

describe("doubtsAbout", () => {
  it("warns of a new genesis in the words that the checker will use", async () => {
    const options = {
      members: VALIDATORS.map((validator) => ({ account: validator, validator })),
      chainId: 137,
      gasLimit: 1_000_000,
      fundedAccounts: { "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266": 1n },
      alloc: { "0xfe3b557e8fb62b89f4916b721be55ceb828dbd73": { balance: "0x1" } },
    };
    const words = ({ severity, code, path, message }: Finding) => [code, severity, path, message].join(" ");
    const doubts = doubtsAbout(resolveGenesisOptions(options), NOW);
    expect(doubts.map(({ code }) => code)).to.deep.equal([
      "CHAIN_ID_PUBLIC",
      "GAS_LIMIT_LOW",
      "KEY_PUBLIC",
      "KEY_PUBLIC",
    ]);
    const { findings } = await checkGenesis(buildGenesis(options), { now: NOW });
    expect(doubts.map(words)).to.have.members(findings.map(words));
  });
});
