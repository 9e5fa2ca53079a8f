import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { decodeRlp, encodeRlp, SigningKey, toBeHex, toQuantity, ZeroHash } from "ethers";

import { createSimulator, readBftHeader, validatorControls } from "../../index";
import { RpcClient } from "../../live/rpc-client";
import type { Verification, VerifiedBlock } from "../../live/verify/report";
import { verifyFile, verifyNode, type VerifyOptions } from "../../live/verify/verify";
import { scratchFolder } from "../support/cli";
import { quorateAsync, serve, stopServing } from "../support/served-chain";
import { rejectionOf, rpcOf } from "../support/simulator";
import { itWithVector, ownVector } from "../support/vectors";

const voting = ownVector("besu/chain-qbft-voting.json");
const transitions = ownVector("besu/chain-qbft-transitions.json");
const headersOf = (chain: any): any[] => chain.blocks.map(({ header, hash }: any) => ({ ...header, hash }));
const codesOf = ({ findings }: Verification) => findings.map(({ code }) => code);
const errorsOf = ({ findings }: Verification) =>
  findings.filter(({ severity }) => severity === "error").map(({ code }) => code);

const folder = scratchFolder();
function saved(content: unknown, name = "headers.json"): string {
  const file = path.join(folder, name);
  writeFileSync(
    file,
    typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
  );
  return file;
}
const verify = (content: unknown, options?: VerifyOptions) => verifyFile(saved(content), options);

/** A header with other fields or extraData, and good seals from the given keys. */
function resealed(header: any, changes: object, keys: string[], edit: (extra: any[]) => unknown = () => 0) {
  const extra = decodeRlp(header.extraData) as any[];
  edit(extra);
  const unsealed = { ...header, hash: null, ...changes, extraData: encodeRlp(extra) };
  const { sealHash } = readBftHeader(unsealed);
  extra[4] = keys.map((key) => {
    const { r, s, yParity } = new SigningKey(key).sign(sealHash);
    return `${r}${s.slice(2)}0${yParity}`;
  });
  return { ...unsealed, extraData: encodeRlp(extra) };
}
const keysOf = (chain: any, index: number, count?: number): string[] =>
  chain.blocks[index].signers.slice(0, count).map((signer: string) => chain.privateKeys[signer]);

describe("verifying a chain on secp256r1", () => {
  const recorded = (name: string) => path.join(__dirname, "../recordings/besu/secp256r1", name);
  const [headers, genesis] = [recorded("headers.json"), recorded("genesis.json")];

  it("takes the curve from the genesis, or without one from the seals", async () => {
    expect(await verifyFile(headers, { genesis })).to.include({ isValid: true, isComplete: true });
    const { isValid, validators } = await verifyFile(headers);
    expect([isValid, validators.map(({ sealedShare }) => sealedShare)]).to.deep.equal([true, [1]]);
  });

  it("rejects those seals under a genesis for secp256k1", async () => {
    const json = JSON.parse(readFileSync(genesis, "utf8"));
    delete json.config.ecCurve;
    expect(errorsOf(await verifyFile(headers, { genesis: json }))).to.include("SEALS_TOO_FEW");
  });
});

describe("verifying a file", () => {
  async function expectValid(chain: any) {
    const blocks: VerifiedBlock[] = [];
    const verification = await verify(chain, { onBlock: (block) => blocks.push(block) });
    expect(verification).to.deep.include({ isValid: true, isComplete: true, findings: [] });
    expect(blocks).to.have.length(chain.blocks.length);
    for (const [index, { hash, signers, round = null, validators }] of chain.blocks.entries()) {
      expect(blocks[index]).to.deep.include({ hash, signers, round, ...(validators && { validators }) });
    }
    for (const { address, sealed } of verification.validators) {
      expect(sealed).to.equal(chain.blocks.filter(({ signers }: any) => signers.includes(address)).length);
    }
  }

  for (const name of ["qbft-voting", "ibft2-voting", "qbft-transitions"]) {
    it(`passes ${name} by every rule`, () => expectValid(ownVector(`besu/chain-${name}.json`)));
  }
  itWithVector("passes a real IBFT 1 chain by every rule", "besu/chain-goquorum-ibft1.json", expectValid);
  itWithVector(
    "passes real headers, and says what it could not check",
    "besu/headers.json",
    async (headers) => {
      const verification = await verify(headers);
      expect(verification).to.include({ isValid: true, isComplete: false, headerCount: 3 });
      expect(codesOf(verification)).to.have.members([
        "SETTINGS_ASSUMED",
        "PARENT_UNCHECKED",
        "VALIDATORS_ON_TRUST",
      ]);
    },
  );

  it("fails each broken header for its own reason", async () => {
    const reasons: Record<string, string[]> = {
      "two seals of four validators": ["SEALS_TOO_FEW"],
      "round changed after sealing": ["SEAL_FOREIGN", "SEALS_TOO_FEW"],
      "quorum plus a repeated signer": ["SEAL_REPEATED"],
      "quorum plus an outsider": ["SEAL_FOREIGN"],
      coinbase: ["HEADER_PROPOSER"],
      validators: ["HEADER_VALIDATORS"],
      timestamp: ["HEADER_TIMESTAMP_EARLY"],
      gasLimit: ["HEADER_GAS_LIMIT"],
      mixHash: ["HEADER_MIX_HASH"],
      difficulty: ["HEADER_DIFFICULTY"],
      ancestry: ["HEADER_PARENT_HASH"],
      nonce: ["HEADER_NONCE"],
    };
    for (const { parentIsGenesisOf, why, valid, rule, header } of ownVector("besu/header-validation.json")) {
      const { genesis } = ownVector(`besu/${parentIsGenesisOf}`);
      expect(codesOf(await verify(header, { genesis })), why).to.deep.equal(
        valid ? [] : (reasons[why] ?? reasons[rule]),
      );
    }
  });

  it("holds the rules that no vector breaks", async () => {
    const ibft2 = ownVector("besu/chain-ibft2-voting.json");
    const cases: [any, object, string[]][] = [
      [voting, { number: "0x2" }, ["HEADER_NUMBER"]],
      [voting, { gasUsed: "0x1c9c381" }, ["HEADER_GAS_USED"]],
      [voting, { timestamp: toQuantity(2 ** 40) }, ["HEADER_TIMESTAMP_FUTURE"]],
      [voting, { hash: ZeroHash }, ["HEADER_HASH"]],
      [voting, { sha3Uncles: ZeroHash }, []],
      [ibft2, { sha3Uncles: ZeroHash }, ["HEADER_OMMERS_HASH"]],
      [ibft2, { baseFeePerGas: "0x0" }, ["HEADER_BASE_FEE"]],
    ];
    for (const [chain, changes, codes] of cases) {
      const header = resealed(chain.blocks[0].header, changes, keysOf(chain, 0));
      expect(codesOf(await verify(header, { genesis: chain.genesis }))).to.deep.equal(codes);
    }
    expect(codesOf(await verify(ibft2.blocks[0], { genesis: voting.genesis }))).to.deep.equal([
      "HEADER_EXTRA_DATA",
    ]);

    const [first, second, third] = headersOf(transitions);
    const talkative = resealed(third, {}, keysOf(transitions, 2), (extra) =>
      extra.splice(1, 2, [third.miner], [third.miner, "0xff"]),
    );
    const verification = await verify([first, second, talkative], { genesis: transitions.genesis });
    expect(codesOf(verification)).to.deep.equal(["HEADER_VALIDATORS", "HEADER_VOTE"]);
  });

  it("fails a seal that no key can have made", async () => {
    const { header } = voting.blocks[0];
    const extra = decodeRlp(header.extraData) as any[];
    // No point of the curve has 5 for its x.
    extra[4].push(`${toBeHex(5, 32)}${toBeHex(1, 32).slice(2)}00`);
    const verification = await verify(
      { ...header, extraData: encodeRlp(extra) },
      { genesis: voting.genesis },
    );
    expect(codesOf(verification)).to.deep.equal(["SEAL_UNREADABLE"]);
  });

  itWithVector(
    "fails an IBFT 1 header whose nonce is no vote",
    "besu/chain-goquorum-ibft1.json",
    async ({ genesis, blocks }) => {
      const verification = await verify({ ...blocks[0].header, nonce: "0x1" }, { genesis });
      expect(codesOf(verification)).to.include.members(["HEADER_NONCE", "HEADER_PROPOSER"]);
    },
  );

  it("follows a migration from IBFT 2.0 to QBFT", async () => {
    const ibft2 = ownVector("besu/chain-ibft2-voting.json");
    const { config } = ibft2.genesis;
    const genesis = { ...ibft2.genesis, config: { ...config, QBFT: { ...config.ibft2, startBlock: 13 } } };
    const headers = headersOf(ibft2);
    expect(codesOf(await verify(headers, { genesis }))).to.deep.equal(["HEADER_EXTRA_DATA"]);
    const last = resealed(headers[12], {}, keysOf(ibft2, 12), (extra) => extra.splice(2, 2, [], "0x"));
    expect(await verify(headers.with(12, last), { genesis })).to.deep.include({
      engines: ["ibft2", "qbft"],
      findings: [],
    });
  });

  it("wants the gas limit doubled where London starts", async () => {
    const ibft2 = ownVector("besu/chain-ibft2-voting.json");
    const genesis = { ...ibft2.genesis, config: { ...ibft2.genesis.config, londonBlock: 1 } };
    const withLimit = (gasLimit: number) =>
      resealed(ibft2.blocks[0].header, { gasLimit, baseFeePerGas: 7 }, keysOf(ibft2, 0));
    expect(codesOf(await verify(withLimit(60_000_000), { genesis }))).to.deep.equal([]);
    expect(codesOf(await verify(withLimit(30_000_000), { genesis }))).to.deep.equal(["HEADER_GAS_LIMIT"]);
  });

  it("lets GoQuorum's chains pass with the fewer seals that it demands", async () => {
    const config = { chainId: 1, isQuorum: true, berlinBlock: 0, qbft: { blockperiodseconds: 2 } };
    const genesis = { ...voting.genesis, config };
    const besu = await createSimulator({
      genesis: { ...genesis, config: { ...config, isQuorum: undefined } },
      clock: () => 0,
    });
    await besu.request({ method: "evm_mine" });
    const header = await rpcOf(besu)("eth_getBlockByNumber", "0x1", false);
    const sealedBy = async (count: number) =>
      codesOf(await verify(resealed(header, {}, keysOf(voting, 0, count)), { genesis }));
    expect([await sealedBy(2), await sealedBy(1)]).to.deep.equal([[], ["SEALS_TOO_FEW"]]);
  });

  it("passes every stretch of a chain, with or without its genesis, and never silently", async () => {
    for (const chain of [voting, transitions]) {
      for (let start = 1; start < chain.blocks.length; start++) {
        for (const genesis of [chain.genesis, undefined]) {
          const verification = await verify(headersOf(chain).slice(start), { genesis });
          expect(errorsOf(verification), `from ${start + 1}`).to.deep.equal([]);
          expect(verification.isComplete).to.equal(false);
        }
      }
    }
    expect(codesOf(await verify(headersOf(voting).slice(3), { genesis: voting.genesis }))).to.include(
      "VOTES_UNSEEN",
    );
    expect(await verify(voting, { from: 5, to: 12 })).to.deep.include({ headerCount: 8, findings: [] });
  });

  it("fails a set that changes too early, or that outsiders put in", async () => {
    const headers = headersOf(voting);
    const newcomer = voting.blocks[1].vote.address;
    const early = resealed(headers[2], {}, keysOf(voting, 2), (extra) => extra[1].push(newcomer));
    expect(
      errorsOf(await verify([...headers.slice(0, 2), early], { genesis: voting.genesis })),
    ).to.deep.equal(["HEADER_VALIDATORS"]);

    const coup = resealed(
      headers[1],
      { miner: newcomer },
      [voting.privateKeys[newcomer]],
      (extra) => (extra[1] = [newcomer]),
    );
    expect(errorsOf(await verify([headers[0], coup]))).to.include.members([
      "HEADER_VALIDATORS",
      "SEAL_FOREIGN",
    ]);
  });

  it("fails a run with a hole or a fork in it", async () => {
    const headers = headersOf(voting);
    expect(errorsOf(await verify(headers.toSpliced(5, 2)))).to.deep.equal(["HEADERS_MISSING"]);
    const rival = resealed(headers[12], { gasUsed: 1 }, keysOf(voting, 12));
    expect(errorsOf(await verify([...headers, rival]))).to.deep.equal(["HEADER_REPEATED"]);
  });

  it("judges contract mode by the given set, or says that it cannot", async () => {
    const headers = headersOf(transitions).slice(2, 6);
    const { validators } = transitions.blocks[2];
    expect(codesOf(await verify(headers))).to.include("VALIDATORS_UNKNOWN");
    expect(errorsOf(await verify(headers, { validators }))).to.deep.equal([]);
    const larger = [...validators, toBeHex(1, 20), toBeHex(2, 20)];
    expect(errorsOf(await verify(headers, { validators: larger }))).to.deep.equal(
      Array(4).fill("SEALS_TOO_FEW"),
    );
  });

  it("reads headers however they were saved", async () => {
    const headers = headersOf(voting);
    const responses = headers.map((result, id) => ({ jsonrpc: "2.0", id, result }));
    const lines = (items: object[], between: string, indent?: number) =>
      items.map((item) => JSON.stringify(item, null, indent)).join(between);
    const forms = [
      responses.toReversed(),
      [...headers, ...headers.slice(3, 6)],
      { headers },
      `${lines(headers, "\r\n")}\r\n\r\n`,
      lines(responses, ""),
      `// saved by hand\n${lines(headers, ",\n", 2)},`,
      Buffer.from(`\ufeff${lines(responses, "\n")}`, "utf16le"),
    ];
    const expected = await verify(voting);
    for (const form of forms) expect(await verify(form, { genesis: voting.genesis })).to.deep.equal(expected);
  });

  it("refuses a file that is not headers, and names the place", async () => {
    const line = JSON.stringify(headersOf(voting)[0]);
    const cases = [
      ["", "NO_HEADERS", "holds no headers"],
      ["[]", "NO_HEADERS", "holds no headers"],
      [`${line}\n${line.slice(0, 200)}`, "JSON_INVALID", "line 2"],
      [`${line}\n{"id":1,"result":null}`, "HEADER_UNREADABLE", "line 2"],
      [`[${line}, 5]`, "HEADER_UNREADABLE", "at [1]"],
    ];
    for (const [text, code, place] of cases) {
      const error = await rejectionOf(verify(text));
      expect(error.code).to.equal(code);
      expect(error.message).to.include(place);
    }
    expect((await rejectionOf(verify(voting, { to: 14 }))).code).to.equal("BLOCK_UNKNOWN");
  });
});

describe("verifying a node", () => {
  afterEach(stopServing);

  async function start(chain?: any) {
    const validatorKeys = Object.values<string>(chain?.privateKeys ?? {});
    const simulator = await createSimulator({ genesis: chain?.genesis, validatorKeys, clock: () => 0 });
    const served = await serve(simulator);
    return { simulator, served, local: rpcOf(simulator), rpc: new RpcClient(served.url) };
  }

  it("counts the votes from before a range that starts mid-epoch", async () => {
    const { local, rpc } = await start(voting);
    await local("qbft_proposeValidatorVote", voting.blocks[1].vote.address, true);
    await local("hardhat_mine", "0x7");
    const verification = await verifyNode(rpc, { genesis: voting.genesis, from: 3 });
    expect(verification).to.include({ isValid: true, isComplete: true, from: 3, to: 7 });
    expect(verification.validators.map(({ blocks }) => blocks).sort()).to.deep.equal([4, 5, 5, 5, 5]);
  });

  it("gets a contract's set with or without the QBFT API, and reports rounds", async () => {
    const { simulator, served, local, rpc } = await start();
    const [absent] = await local("qbft_getValidatorsByBlockNumber", "latest");
    await validatorControls(simulator).offline(absent);
    await local("hardhat_mine", toQuantity(600));
    for (const hidden of [undefined, /^qbft_/]) {
      served.hidden = hidden;
      const verification = await verifyNode(rpc, { to: hidden && 30 });
      const count = hidden ? 30 : 600;
      expect(codesOf(verification)).to.deep.equal(["SETTINGS_ASSUMED", "VALIDATORS_FROM_NODE"]);
      expect(verification.rounds).to.deep.equal({ 0: (2 * count) / 3, 1: count / 3 });
      expect(verification.validators[0]).to.include({
        address: absent,
        blocks: count,
        proposed: 0,
        sealed: 0,
      });
    }
    served.hidden = /^qbft_|^eth_call/;
    expect(codesOf(await verifyNode(rpc, { to: 3 }))).to.include("VALIDATORS_UNKNOWN");
  });

  it("allows for the simulator's own clock, and says when it lacks the keys to seal", async () => {
    const { local, rpc } = await start();
    await local("evm_mine", Math.floor(Date.now() / 1000) + 3600);
    expect(await verifyNode(rpc)).to.include({ isValid: true });

    const keyless = await createSimulator({ genesis: voting.genesis });
    await rpcOf(keyless)("hardhat_mine", "0x3");
    const { stdout, status } = await quorateAsync(["verify", "--rpc", (await serve(keyless)).url]);
    expect(status).to.equal(1);
    expect(stdout)
      .to.include("SEALS_TOO_FEW  3 times, from block 1 to block 3")
      .and.include("SIMULATED_WITHOUT_KEYS");
  });

  it("refuses another chain's genesis, and blocks that do not exist", async () => {
    const { rpc } = await start(voting);
    const otherId = { ...voting.genesis, config: { ...voting.genesis.config, chainId: 5 } };
    for (const genesis of [transitions.genesis, otherId]) {
      expect((await rejectionOf(verifyNode(rpc, { genesis }))).code).to.equal("GENESIS_MISMATCH");
    }
    expect((await rejectionOf(verifyNode(rpc, { to: 1 }))).code).to.equal("BLOCK_UNKNOWN");
  });

  it("runs as a command, and exits with 1 for a header that a node has changed", async () => {
    const { served, local } = await start(transitions);
    await local("hardhat_mine", "0x8");
    served.intercept = ({ headers }) =>
      headers.authorization === "Bearer a.b.c" ? undefined : { status: 401 };
    const words = ["verify", "--rpc", served.url, "--genesis", saved(transitions.genesis, "genesis.json")];
    const good = await quorateAsync(words, { QUORATE_JWT: "a.b.c" });
    expect(good).to.include({ status: 0, stderr: "" });
    expect(good.stdout).to.include("8 headers valid by every rule");

    const result = { ...(await local("eth_getBlockByNumber", "0x8", false)), gasUsed: "0x1" };
    served.answer = (method, [tag]) =>
      method === "eth_getBlockByNumber" && tag === "0x8" ? { result } : undefined;
    const bad = await quorateAsync([...words, "--json"], { QUORATE_JWT: "a.b.c" });
    expect(bad.status).to.equal(1);
    expect(JSON.parse(bad.stdout).blocks.map(({ isValid }: any) => isValid)).to.deep.equal([
      ...Array(7).fill(true),
      false,
    ]);

    const misplaced = await quorateAsync(["verify", served.url.replace("//", "//alice:hunter2@")]);
    expect(misplaced.status).to.equal(2);
    expect(misplaced.stderr).not.to.include("hunter2");
  });
});
