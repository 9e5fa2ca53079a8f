import { expect } from "chai";

import { plainLinesOf } from "../../../input/besu-log/lines";
import { exitReasonIn } from "../../../input/besu-log/reasons";

const CAUSE = "Unexpected empty result from validator smart contract call";
/** Besu 26.8.0 on a genesis whose validator contract has no code, without the stack frames. */
const FAILED_START = [
  "2026-12-25 01:49:50.917+0000 | main | INFO  | BftMiningCoordinator | Starting BFT mining coordinator following initial sync",
  "2026-12-25 01:49:50.966+0000 | main | ERROR | Runner | unable to start main loop",
  `com.google.common.util.concurrent.UncheckedExecutionException: java.lang.IllegalStateException: ${CAUSE}`,
  `Caused by: java.lang.IllegalStateException: ${CAUSE}`,
  "\t... 40 more",
  "2026-12-25 01:49:50.968+0000 | main | ERROR | Besu | Failed to start Besu: Startup failed",
  "Startup failed",
  "To display full help:",
  "besu [COMMAND] --help",
];

describe("why Besu ended", () => {
  it("has the cause that Besu logged before it gave up", () => {
    expect(exitReasonIn(FAILED_START)).to.equal(`Startup failed (${CAUSE})`);
  });

  it("has it also in a copy from a terminal, which pads its lines", () => {
    const lines = FAILED_START.flatMap((line) => plainLinesOf(`${line}   `).lines);
    expect(exitReasonIn(lines)).to.equal(`Startup failed (${CAUSE})`);
  });

  it("blames no earlier exception that Besu got over", () => {
    const lines = FAILED_START.filter((line) => !line.includes("main loop"));
    expect(exitReasonIn(lines)).to.equal("Startup failed");
  });
});
