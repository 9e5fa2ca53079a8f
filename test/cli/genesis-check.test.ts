import { readFileSync } from "node:fs";

import { expect } from "chai";

import { quorate } from "../support/cli";
import { genesisFile, soundGenesis } from "../support/genesis-files";

const sound = JSON.stringify(soundGenesis({ mode: "header" }), null, 2);

describe("quorate genesis check", () => {
  it("exits with 1 for an error, and with 0 once --fix has shown and mended it", () => {
    const file = genesisFile(sound.replace("1337", '"0x539"'));
    const checked = quorate(["genesis", "check", file, "--json"]);
    expect(checked.status).to.equal(1);
    expect(JSON.parse(checked.stdout).findings[0]).to.include({
      severity: "error",
      code: "VALUE_INVALID",
      path: "config.chainId",
    });

    const fixed = quorate(["genesis", "check", file, "--fix"]);
    expect(fixed.status).to.equal(0);
    expect(fixed.stdout).to.include('  - "0x539"\n  + 1337\n');
    expect(readFileSync(file, "utf8")).to.equal(sound);
  });

  it("exits with 2 for a file that is not there", () => {
    expect(quorate(["genesis", "check", "absent.json"]).status).to.equal(2);
  });
});

describe("quorate genesis transition", () => {
  it("edits the file in place, in the encoding that it had", () => {
    const file = genesisFile(Buffer.from(`\ufeff${sound}`, "utf16le"));
    expect(
      quorate(["genesis", "transition", file, "--block", "50", "--block-reward", "2ether"]).status,
    ).to.equal(0);
    const expected = JSON.parse(sound);
    expected.config.transitions = { qbft: [{ block: 50, blockreward: "2000000000000000000" }] };
    expect(readFileSync(file, "utf16le")).to.equal(`\ufeff${JSON.stringify(expected, null, 2)}`);
  });
});
