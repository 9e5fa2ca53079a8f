/**
 * Takes Besu's place where processes are started and stopped. It holds its ports, keeps a file in its data folder, and
 * passes JSON-RPC on to the chain at STAND_IN_CHAIN, so no verdict is its own. Its `identity` option makes it misbehave.
 */
const { createECDH } = process.getBuiltinModule("node:crypto");
const { appendFileSync, mkdirSync, readFileSync } = process.getBuiltinModule("node:fs");
const http = process.getBuiltinModule("node:http");

const config = readFileSync(process.argv[2].replace("--config-file=", ""), "utf8");
const option = (name) => new RegExp(`^${name} = "?(.*?)"?$`, "m").exec(config)?.[1];

mkdirSync(`${option("data-path")}/database`, { recursive: true });
const note = (event) => appendFileSync(`${option("data-path")}/database/events`, `${event} ${Date.now()}\n`);
process.on("SIGTERM", () => {
  note("closed");
  process.exit(0);
});
note("opened");
console.log(`# ${process.argv.slice(3).join(" ")}`);
if (option("identity") === "refuses") {
  console.log("Invalid value for option '--identity'");
  process.exit(2);
}

const key = createECDH("secp256k1");
key.setPrivateKey(readFileSync(option("node-private-key-file"), "utf8").slice(2), "hex");
const headers = { genesis: option("genesis-file"), node: key.getPublicKey("hex").slice(2) };
http.createServer().listen(option("p2p-port"), "127.0.0.1");
if (option("identity") !== "silent") {
  const server = http.createServer((request, response) => {
    const onward = http.request(process.env.STAND_IN_CHAIN, { method: "POST", headers }, (answer) =>
      answer.pipe(response),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  });
  server.listen(option("rpc-http-port"), "127.0.0.1");
}
