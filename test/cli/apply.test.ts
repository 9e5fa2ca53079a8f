import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { expect } from "chai";

import { ADMISSION, startMovingChain } from "../support/applying";
import { ROOT } from "../support/cli";
import { ORGS, stopChains } from "../support/running-chain";

const [NORTH, EAST] = ORGS as any[];
const PAYEE = `0x${"ab".repeat(20)}`;
const FUNDED = { fundedAccounts: { [NORTH.account]: 1000n } };
/** Unlike a vote, a payment succeeds a second time, and emits nothing. The balance shows each that is made. */
const payments = (...values: number[]) =>
  values.map((value) => ({ call: { from: NORTH.account, to: PAYEE, value } }));

describe("quorate apply", () => {
  afterEach(stopChains);

  it("pauses with the command for the member who is next, and shows no key", async () => {
    const chain = await startMovingChain();
    const plan = chain.write("plan.json", JSON.stringify({ steps: ADMISSION }));
    const { status, json, stdout, stderr } = await chain.quorate(["apply", plan, "--json", "--debug"], {
      QUORATE_PRIVATE_KEY: NORTH.key,
    });
    expect([status, json.status, json.next.step, json.pause.who]).to.deep.equal([
      1,
      "paused",
      2,
      [EAST.account],
    ]);
    expect(json.pause.command).to.equal(
      `quorate apply ${plan} --rpc URL --since ${json.startBlock} --key-file KEY`,
    );
    expect(stdout + stderr).not.to.include(NORTH.key.slice(2, 18));
  });

  it("sends nothing twice and skips nothing, however it is killed and whatever becomes of replies", async () => {
    const chain = await startMovingChain(FUNDED);
    const plan = chain.write("plan.json", JSON.stringify({ steps: payments(1, 1, 10, 100) }));
    const words = ["apply", plan, "--key-file", chain.keyFile(0)];
    const accept = ({ method, params }: any) => chain.control(method, ...params);

    const deaths: Record<string, (offer: any, child: ChildProcess) => Promise<unknown>> = {
      "before the node has it": async (_, child) => child.kill("SIGKILL"),
      "once it is mined": (offer, child) => accept(offer).then(() => child.kill("SIGKILL")),
      "while it waits in the pool": async (offer, child) => {
        chain.served.answer = undefined;
        await chain.control("evm_setIntervalMining", 0);
        await accept(offer);
        child.kill("SIGKILL");
      },
    };
    const { answer: keepMoving } = chain.served;
    for (const [moment, die] of Object.entries(deaths)) {
      const child = spawn(
        process.execPath,
        [path.join(ROOT, "dist", "cli", "main.js"), ...words, "--rpc", chain.url],
        {
          stdio: "ignore",
        },
      );
      chain.served.intercept = (_, body) =>
        body.method === "eth_sendRawTransaction" ? die(body, child).then(() => ({ status: 502 })) : undefined;
      expect((await once(child, "exit"))[1], moment).to.equal("SIGKILL");
    }

    // The last run meets a proxy that cuts some replies, garbles the one to a transaction and holds another back.
    chain.served.answer = keepMoving;
    let [requests, offers] = [0, 0];
    chain.served.intercept = (_, body) => {
      if (body.method !== "eth_sendRawTransaction") return ++requests % 40 === 0 ? "cut" : undefined;
      const isFirst = offers++ === 0;
      return accept(body).then(() => sleep(isFirst ? 0 : 1100, { body: '{"jsonrpc":"2.0","res' }));
    };
    const { status, json, stderr } = await chain.quorate([...words, "--json", "--rpc-timeout", "1"]);
    expect([status, json.status, offers], stderr).to.deep.equal([0, "done", 2]);
    expect(Number(await chain.control("eth_getBalance", PAYEE, "latest"))).to.equal(112);
    expect(Number(await chain.control("eth_getTransactionCount", NORTH.account, "pending"))).to.equal(4);
  });
});
