import { expect } from "chai";

import { InputError } from "../../base/errors";
import { loadAnyGenesis } from "../../genesis/load";
import { parseGenesis } from "../../genesis/parse";
import { ALLOWLIST, genesisFile, soundGenesis } from "../support/genesis-files";

describe("parseGenesis", () => {
  const least = { gasLimit: "0x1388", difficulty: "0x1" };

  it("reads each key in its own notation", () => {
    const { header } = parseGenesis({ GASLIMIT: "#ff", timestamp: "017", difficulty: 10, nonce: "10" });
    expect(header).to.include({
      gasLimit: 255n,
      timestamp: 15,
      difficulty: 16n,
      nonce: "0x0000000000000010",
    });
  });

  for (const [path, change] of [
    ["config.chainId", { config: { chainId: "0x539" } }],
    ["config.londonBlock", { config: { londonBlock: "0" } }],
    ["baseFeePerGas", { baseFeePerGas: 7 }],
    ["gasLimit", { gasLimit: "0x8000000000000000" }],
    ["alloc", { alloc: null }],
    [`alloc.${ALLOWLIST}.balance`, { alloc: { [ALLOWLIST]: { balance: 1 } } }],
    [
      `alloc.${ALLOWLIST}.storage.0x01`,
      { alloc: { [ALLOWLIST]: { storage: { "0x1": "0x0", "0x01": "0x0" } } } },
    ],
  ] as const) {
    it(`names ${path} when Besu refuses it`, () => {
      expect(() => parseGenesis({ ...least, ...change }, "g.json")).to.throw(
        InputError,
        `g.json, at ${path}: `,
      );
    });
  }

  it("lets GoQuorum's own forms through", () => {
    const config = {
      isQuorum: true,
      qbft: { blockperiodseconds: 0, blockReward: 5 },
      transitions: [{ block: 9 }],
    };
    expect(parseGenesis({ ...least, config }).config.engine).to.equal("qbft");
  });

  it("loads a file the same however it was saved", async () => {
    const json = soundGenesis();
    const text = `\ufeff// ours\r\n${JSON.stringify(json, null, "\t").replaceAll("\n", "\r\n")}`;
    expect((await loadAnyGenesis(genesisFile(Buffer.from(text, "utf16le")))).genesis).to.deep.equal(
      parseGenesis(json),
    );
  });
});
