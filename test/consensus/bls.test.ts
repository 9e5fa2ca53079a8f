import { bls12_381 } from "@noble/curves/bls12-381.js";
import { expect } from "chai";

import { InputError } from "../../base/errors";
import { bytesToHex, type Hex, hexToBytes, toWord } from "../../base/hex";
import { blsKeyFromSecret, findBlsFault, generateBlsKey } from "../../consensus/bls";
import { formatBls, parseBls } from "../../input/bls-text";
import { blsIdentity } from "../support/bls";
import { REGISTRY_ABI } from "../support/registry";
import { ownVector } from "../support/vectors";

const { G1, G2, fields } = bls12_381;

/** The first compressed point with a small x that is on the curve. Almost no such point is in the subgroup. */
function outsideSubgroup(group: typeof G1 | typeof G2, length: number): Hex {
  for (let x = 1; ; x++) {
    const hex: Hex = `0x80${x.toString(16).padStart(2 * length - 2, "0")}`;
    try {
      group.Point.fromBytes(hexToBytes(hex));
    } catch (error) {
      if (/subgroup/.test(String(error))) return hex;
    }
  }
}

describe("BLS keys", () => {
  it("gives secret 1 the generator as its key, and the known proof", () => {
    expect(blsKeyFromSecret(toWord(1))).to.deep.equal({
      secretKey: toWord(1),
      publicKey: bytesToHex(G2.Point.BASE.toBytes()),
      proofOfPossession:
        "0xb4b0d3b79facb1aadc69115e547ef4c47c95712ba136d2bc91eb12e1a55c3d547cc2bc5a46e12234d29ef4c725398123",
    });
  });

  it("accepts the keys and proofs of a recorded trace", () => {
    const { steps } = ownVector("consensus-registry/commits-and-delay.json");
    const adds = steps.filter((step: any) => step.ok && step.call.startsWith("add("));
    expect(adds.length).to.be.above(1);
    for (const { data } of adds) {
      const [publicKey, proofOfPossession] = [...REGISTRY_ABI.decodeFunctionData("add", data)]
        .slice(3)
        .map((words): Hex => `0x${words.join("").replaceAll("0x", "")}`);
      expect(findBlsFault({ publicKey: publicKey!, proofOfPossession: proofOfPossession! })).to.equal(
        undefined,
      );
    }
  });

  it("generates a new valid key each time", () => {
    const [one, other] = [generateBlsKey(), generateBlsKey()];
    expect(one.secretKey).to.not.equal(other.secretKey);
    expect(findBlsFault(one)).to.equal(undefined);
  });

  it("makes a valid secret of any randomness handed in, and refuses too little", () => {
    expect(generateBlsKey((length) => new Uint8Array(length)).secretKey).to.equal(toWord(1));
    expect(findBlsFault(generateBlsKey((length) => new Uint8Array(length).fill(255)))).to.equal(undefined);
    expect(() => generateBlsKey(() => new Uint8Array(16))).to.throw(RangeError);
  });

  it("refuses a secret out of range, without repeating it", () => {
    for (const secret of [toWord(0), toWord(fields.Fr.ORDER), "0xabcdef"] as Hex[]) {
      expect(() => blsKeyFromSecret(secret))
        .to.throw(InputError, /^(?!.*[0-9a-f]{6})/)
        .that.includes({ code: "BLS_SECRET_INVALID" });
    }
  });

  it("names what is wrong with a key or a proof", () => {
    const good = blsIdentity(0);
    const infinity = (length: number): Hex => `0xc0${"00".repeat(length - 1)}`;
    const badPoints = (group: typeof G1 | typeof G2, length: number): Hex[] => [
      infinity(length),
      outsideSubgroup(group, length),
      bytesToHex(group.Point.BASE.toBytes(false)),
      `0x${"00".repeat(length)}`,
      `0x9f${"ff".repeat(length - 1)}`,
      "0xzz",
    ];
    for (const publicKey of badPoints(G2, 96)) {
      expect(findBlsFault({ ...good, publicKey })?.code, publicKey).to.equal("BLS_KEY_INVALID");
    }
    for (const proofOfPossession of badPoints(G1, 48)) {
      expect(findBlsFault({ ...good, proofOfPossession })?.code, proofOfPossession).to.equal(
        "BLS_PROOF_INVALID",
      );
    }
    expect(findBlsFault({ ...good, publicKey: blsIdentity(1).publicKey })?.code).to.equal(
      "BLS_PROOF_MISMATCH",
    );
  });

  it("refuses a second spelling of a valid key, which would let it into a committee twice", () => {
    const { publicKey } = blsIdentity(0);
    const unreduced = (BigInt(`0x${publicKey.slice(98)}`) + fields.Fp.ORDER).toString(16).padStart(96, "0");
    const alias = `${publicKey.slice(0, 98)}${unreduced}` as Hex;
    expect(findBlsFault({ ...blsIdentity(0), publicKey: alias })?.code).to.equal("BLS_KEY_INVALID");
  });
});

describe("BLS text forms", () => {
  const digits = { public: "ab".repeat(96), pop: "cd".repeat(48), secret: "1f".repeat(32) };

  it("writes each kind as nodes do, and reads it back with or without its label", () => {
    for (const kind of ["public", "pop", "secret"] as const) {
      const [text, hex] = [`validator:${kind}:bls12_381:${digits[kind]}`, `0x${digits[kind]}` as const];
      expect(formatBls(kind, hex)).to.equal(text);
      for (const spelling of [text, hex, digits[kind], ` ${text.toUpperCase()}\r\n`]) {
        expect(parseBls(kind, spelling)).to.equal(hex);
      }
    }
  });

  it("says what it found, and never repeats it", () => {
    const cases = [
      [`validator:secret:bls12_381:${digits.secret}`, "BLS_SECRET_MISPLACED", "This is a secret key"],
      [`node:secret:ed25519:${digits.secret}`, "BLS_SECRET_MISPLACED", "This is a secret key"],
      [digits.secret, "BLS_TEXT_INVALID", "found 64 digits"],
      [`validator:pop:bls12_381:${digits.pop}`, "BLS_TEXT_INVALID", "found a proof of possession"],
      [`validator:public:bn254:${digits.public}`, "BLS_TEXT_INVALID", "found text of another form"],
    ] as const;
    for (const [text, code, cause] of cases) {
      expect(() => parseBls("public", text))
        .to.throw(InputError, cause)
        .that.includes({ code })
        .and.has.property("message")
        .that.does.not.include(text.slice(-6));
    }
  });
});
