import { once } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";

import { expect } from "chai";

import { Relay } from "../../besu/cluster/relay";

describe("a relay", () => {
  let [echo, relay] = [] as unknown as [Server, Relay];
  const dial = () => connect(relay.port, "127.0.0.1").on("error", () => undefined);
  const closed = (socket: Socket) => new Promise((resolve) => socket.resume().once("close", resolve));

  async function heard(socket: Socket, length: number): Promise<string> {
    let text = "";
    while (text.length < length) text += String((await once(socket, "data"))[0]);
    return text;
  }

  beforeEach(async () => {
    echo = createServer((socket) => socket.on("error", () => undefined).pipe(socket)).listen(0, "127.0.0.1");
    await once(echo, "listening");
    relay = await Relay.open();
    relay.passTo((echo.address() as any).port);
  });
  afterEach(async () => {
    await relay.close();
    echo.close();
  });

  it("holds bytes back in both directions, and keeps their order when the delay ends", async () => {
    const socket = dial();
    socket.write("a");
    await heard(socket, 1);
    relay.delaySeconds = 0.05;
    const start = performance.now();
    socket.write("b");
    expect(await heard(socket, 1)).to.equal("b");
    expect(performance.now() - start).to.be.at.least(100);

    relay.delaySeconds = 0.1;
    socket.write("c");
    await new Promise((resolve) => setTimeout(resolve, 20));
    relay.delaySeconds = 0;
    socket.write("d");
    expect(await heard(socket, 2)).to.equal("cd");
  });

  it("drops its connections when it is cut, and takes none until it has a target again", async () => {
    const socket = dial();
    socket.write("a");
    await heard(socket, 1);
    expect(relay.isInUse).to.equal(true);
    relay.cut();
    await Promise.all([closed(socket), closed(dial())]);
    expect(relay.isInUse).to.equal(false);

    relay.passTo((echo.address() as any).port);
    const again = dial();
    again.write("b");
    expect(await heard(again, 1)).to.equal("b");
  });
});
