import { expect } from "chai";
import { id, Wallet } from "ethers";

import { parseHeader } from "../../consensus/header-json";
import { checkSignatures, createValidatorSet, readBftHeader, recoverSigners } from "../../index";
import { itWithVector, ownVector } from "../support/vectors";

describe("a BFT header", () => {
  function expectSame({ header: json, ...expected }: any) {
    const header = readBftHeader(json);
    expect(header.hash).to.equal(expected.hash);
    expect(recoverSigners(header)).to.deep.equal(expected.signers);
    if (expected.proposer) return expect(header.proposer).to.equal(expected.proposer);
    expect(header).to.include({ sealHash: expected.sealHash, round: expected.round, proposer: json.miner });
  }

  for (const name of ["qbft-voting", "ibft2-voting", "qbft-transitions"]) {
    it(`has the hashes and signers of ${name}`, () =>
      ownVector(`besu/chain-${name}.json`).blocks.forEach(expectSame));
  }
  itWithVector("has those of real QBFT and IBFT 2.0 networks", "besu/headers.json", (all) =>
    all.forEach(expectSame),
  );
  itWithVector("has those of a real IBFT 1 chain", "besu/chain-goquorum-ibft1.json", ({ blocks }) =>
    blocks.forEach(expectSame),
  );

  const { header, hash } = ownVector("besu/chain-qbft-voting.json").blocks[2];

  it("reads as client libraries leave it", () => {
    const { miner, sha3Uncles, ...rest } = header;
    const json = {
      ...rest,
      coinbase: `0x${miner.slice(2).toUpperCase()}`,
      ommersHash: sha3Uncles,
      number: 3,
      gasLimit: BigInt(header.gasLimit),
      timestamp: `${Number(header.timestamp)}`,
      nonce: "0x0",
      hash: null,
    };
    expect(readBftHeader(json).hash).to.equal(hash);
  });

  it("is refused with the field that is wrong", () => {
    const faults = {
      stateRoot: undefined,
      miner: "0x12",
      number: -1,
      gasUsed: 1.5,
      extraData: "0x123",
      timestamp: "0x",
    };
    for (const [key, value] of Object.entries(faults)) {
      expect(() => parseHeader({ ...header, [key]: value }))
        .to.throw(`"${key}"`)
        .with.property("code", "HEADER_UNREADABLE");
    }
    expect(() => readBftHeader({ ...header, extraData: "0x00" }))
      .to.throw()
      .with.property("code", "EXTRA_DATA_INVALID");
  });
});

describe("a validator set", () => {
  const wallets = [1, 2, 3, 4, 5].map((number) => new Wallet(id(`${number}`)));
  const addresses = wallets.map(({ address }) => address.toLowerCase());
  const set = createValidatorSet(wallets.slice(0, 4).map(({ address }) => address));
  const hash = id("a block");
  const [a, b, c, , outsider] = wallets.map(({ signingKey }) => {
    const { r, s, yParity } = signingKey.sign(hash);
    return `${r}${s.slice(2)}0${yParity}`;
  });

  it("knows its quorum and what it tolerates", () => {
    expect(set).to.deep.equal({
      members: addresses.slice(0, 4).sort(),
      quorum: 3,
      faultBound: 1,
      offlineTolerance: 1,
    });
    expect(createValidatorSet(addresses.slice(0, 3))).to.include({
      quorum: 2,
      faultBound: 0,
      offlineTolerance: 1,
    });
    expect(() => createValidatorSet(["0x12"]))
      .to.throw()
      .with.property("code", "BAD_ADDRESS");
  });

  it("takes a quorum's signatures, and nothing less or else", () => {
    const check = (...signatures: string[]) => checkSignatures(set, hash, signatures);
    expect(check(a, b, c)).to.deep.include({ isValid: true, signers: addresses.slice(0, 3) });
    expect(check(a, b).isValid).to.equal(false);
    expect(check(a, b, c, a)).to.deep.include({ isValid: false, repeated: [addresses[0]] });
    expect(check(a, b, c, outsider)).to.deep.include({ isValid: false, outsiders: [addresses[4]] });
    expect(check(a, b, c, "nonsense")).to.deep.include({ isValid: false, unreadable: 1 });
    expect(checkSignatures(createValidatorSet([]), hash, []).isValid).to.equal(false);
  });
});
