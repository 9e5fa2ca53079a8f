import { expect } from "chai";

import { InputError } from "../../base/errors";

describe("a message about bad input", () => {
  const shown = (message: string) => new InputError("ANY", message).message;

  it("keeps its place and its way out, however much it repeats of the input", () => {
    for (const input of ["9".repeat(50_000), "int256[], ".repeat(5000)]) {
      expect(shown(`file:3: ${input} is wrong. Mend it.`))
        .to.match(/^file:3: .*….* is wrong\. Mend it\.$/)
        .and.have.length.below(1000);
    }
  });

  it("spells out what would drive a terminal, but keeps lines and tabs", () => {
    expect(shown("a\x1b[2J\u202e\n\tb")).to.equal("a\\u{1b}[2J\\u{202e}\n\tb");
  });
});
