import { expect } from "chai";

import type { Plugin } from "../../index";
import { rejectionOf, startRpc } from "../support/simulator";

const startWith = (methods: Plugin["methods"], timeoutSeconds?: number) =>
  startRpc({ plugins: [{ namespace: "demo", methods, timeoutSeconds }] });

describe("plugin methods", () => {
  it("get their parameters, and call other methods, each other's too", async () => {
    const rpc = await startWith({
      async mine([count], { request }) {
        await request({ method: "hardhat_mine", params: [count] });
        return request({ method: "demo_head" });
      },
      head: (_, { request }) => request({ method: "eth_blockNumber" }),
      nothing: () => undefined,
    });
    expect([await rpc("demo_mine", 3), await rpc("demo_nothing")]).to.deep.equal(["0x3", null]);
  });

  it("pass on an error with a code, and fail as an internal error in every other way", async () => {
    const loop: any = {};
    loop.self = loop;
    const faulty: Plugin["methods"] = {
      throws: () => JSON.parse("{"),
      rejectsWithNothing: () => Promise.reject(undefined),
      givesBigint: () => 1n,
      givesLoop: () => loop,
      givesFunction: () => Math.max,
      throwsLoop: () => Promise.reject({ code: 1, data: loop }),
      recurses: (_, { request }) => request({ method: "demo_recurses" }),
    };
    const rpc = await startWith({
      ...faulty,
      typed: () => Promise.reject({ code: 7, message: "No", data: [1] }),
    });
    expect(await rejectionOf(rpc("demo_typed"))).to.deep.include({ code: 7, message: "No", data: [1] });
    for (const name of Object.keys(faulty))
      expect((await rejectionOf(rpc(`demo_${name}`))).code, name).to.equal(-32603);
    expect(await rpc("eth_blockNumber")).to.equal("0x0");
  });

  it("hold nobody up by hanging, and lose their access once given up on", async () => {
    let context: any;
    const rpc = await startWith({ hang: (_, given) => new Promise(() => (context = given)) }, 0.05);
    const hanging = rejectionOf(rpc("demo_hang"));
    expect(await Promise.race([hanging, rpc("eth_chainId")])).to.equal("0x539");
    expect(await hanging).to.include({ code: -32603, reason: "TIMEOUT" });
    expect(await rejectionOf(context.request({ method: "evm_mine" }))).to.include({ reason: "TIMEOUT" });
  });

  it("are refused for a bad name or shape, or a name that is taken", async () => {
    const one = { namespace: "demo", methods: { a: () => 1 } };
    const cases: unknown[][] = [
      [null],
      [{ ...one, namespace: "my_own" }],
      [{ ...one, methods: { "a-b": () => 1 } }],
      [{ ...one, methods: { a: 1 } }],
      [one, one],
      [{ namespace: "eth", methods: { chainId: () => 1 } }],
      [{ namespace: "quorate", methods: { health: () => 1 } }],
    ];
    for (const plugins of cases)
      expect((await rejectionOf(startRpc({ plugins: plugins as Plugin[] }))).code).to.equal("BAD_PLUGIN");
  });
});
