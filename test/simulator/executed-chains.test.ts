import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { computeAddress } from "ethers";

import { besuDialect } from "../../server/as-besu/dialect";
import { Logging } from "../../server/logging/logging";
import { Provider } from "../../simulator/provider";
import { createParts } from "../../simulator/simulator";
import { ROOT } from "../support/cli";
import { rejectionOf, type Rpc, rpcOf } from "../support/simulator";

const FOLDER = path.join(ROOT, "test", "recordings", "besu");
const RELEASE = "26.8.0";

/** The simulator under a recording's flags, and the same chain as `node --besu` shows it. */
async function startLike({ genesis, validatorKey, minGasPriceWei, flags }: any) {
  const flag = (name: string): string | undefined =>
    flags.find((each: string) => each.startsWith(`--${name}=`))?.split("=")[1];
  const target = flag("target-gas-limit");
  const provider = new Provider(
    await createParts({
      genesis: typeof genesis === "string" ? JSON.parse(genesis) : genesis,
      validatorKeys: [validatorKey],
      minGasPriceWei: BigInt(minGasPriceWei),
      besuVersion: RELEASE,
      vanity: flag("miner-extra-data") ?? "besu",
      targetGasLimits: target ? { [computeAddress(validatorKey)]: BigInt(target) } : undefined,
      clock: () => 0,
    }),
  );
  const log = new Logging({ write: () => undefined }).logger("node");
  const apis = { http: undefined, ws: undefined };
  const dialect = await besuDialect({ provider, apis, release: RELEASE, keepsAllStates: false, log }, {});
  const asBesu: Rpc = async (method, ...params) =>
    JSON.parse(JSON.stringify(await dialect.call(method, params, "http")));
  const rpc = rpcOf(provider);
  await rpc("evm_setAutomine", false);
  return { rpc, asBesu };
}

describe("chains that Besu 26.8.0 executed", () => {
  for (const file of readdirSync(FOLDER).filter((name) => name.startsWith("execution-"))) {
    it(`makes the same blocks and receipts as ${file}`, async () => {
      const recording = JSON.parse(readFileSync(path.join(FOLDER, file), "utf8"));
      const { blocks, refused, halts, waiting = [], quotes } = recording;
      const { rpc, asBesu } = await startLike(recording);

      for (const [number, { rawTransactions, block, receipts }] of blocks.entries()) {
        for (const raw of rawTransactions) await rpc("eth_sendRawTransaction", raw);
        if (number > 0) await rpc("evm_mine", block.timestamp);
        expect(await asBesu("eth_getBlockReceipts", block.number), `receipts ${number}`).to.deep.equal(
          receipts,
        );
        expect(await asBesu("eth_getBlockByNumber", block.number, true), `block ${number}`).to.deep.equal(
          block,
        );

        for (const { raw, error, atBlock = blocks.length - 1 } of refused) {
          if (atBlock !== number) continue;
          expect(await rejectionOf(asBesu("eth_sendRawTransaction", raw))).to.include(error);
          expect((await rejectionOf(rpc("eth_sendRawTransaction", raw))).reason).to.equal("GAS_ABOVE_LIMIT");
        }
      }
      for (const method of quotes ? ["eth_gasPrice", "eth_maxPriorityFeePerGas"] : [])
        expect(await asBesu(method), method).to.equal(quotes.after[method].result);

      for (const raw of waiting) await rpc("eth_sendRawTransaction", raw);
      const outcome = await rpc("evm_mine").catch(({ cause }) => cause.code);
      expect(outcome).to.equal(halts ? "CHAIN_HALTED" : "0");
    });
  }
});
