import type { encodeArguments } from "./encode";
import type { keccakOfText } from "./keccak";
import type { outlineOf } from "./outline";

export interface Tools {
  readonly keccakOfText: typeof keccakOfText;
  readonly encodeArguments: typeof encodeArguments;
  readonly outlineOf: typeof outlineOf;
}

export interface Shown {
  readonly id: string;
  readonly chainId: bigint;
  /** In seconds since 1970. */
  readonly expiry: number;
  /** For `eth_signTypedData_v4`. */
  readonly typedData: string;
  readonly members: readonly { account: string; name: string; standing: string }[];
}

/** Works out what is to be signed from the text on the page, which has no other copy of it. Throws if the page was changed. */
export function readPage({ keccakOfText, encodeArguments, outlineOf }: Tools): Shown {
  const all = (selector: string, within: ParentNode = document): Element[] =>
    Array.from(within.querySelectorAll(selector));
  const textOf = ({ textContent }: Node): string => textContent?.trim() ?? "";
  const field = (name: string, within: ParentNode = document): string =>
    all(`[data-field="${name}"]`, within).map(textOf).join();

  // The plain words and the rehearsal are not signed, so this is what ties them to the calls that are.
  const shown = all("main").map((main) => main.outerHTML);
  const beside = Array.from(document.body.childNodes).filter(
    (node) => !["MAIN", "SCRIPT", "STYLE"].includes(node.nodeName) && textOf(node) !== "",
  );
  const checksum = document.querySelector<HTMLMetaElement>('meta[name="checksum"]')?.content;
  if (beside.length > 0 || keccakOfText(outlineOf(shown.join(""))) !== checksum)
    throw new Error("It is not as quorate wrote it");

  const calldata = (signature: string, values: readonly string[]): string =>
    signature === "" ? "0x" : keccakOfText(signature).slice(0, 10) + encodeArguments(signature, values);
  const calls = all(".call").map((call) => ({
    target: field("target", call),
    value: field("value", call),
    data: calldata(field("function", call), all('[data-field="argument"]', call).map(textOf)),
  }));
  const [owner, batch, salt] = [field("owner"), field("batch"), field("salt")];
  const listed = calls.map(({ target, value, data }) => `(${target}, ${value}, ${data})`);
  const call =
    batch === "" ? calls[0] : { target: owner, value: "0", data: calldata(batch, [`[${listed.join()}]`]) };

  const chainId = BigInt(field("chainId"));
  const expiry = Date.parse(field("expiry")) / 1000;
  const struct = (fields: Record<string, string>): object[] =>
    Object.entries(fields).map(([name, type]) => ({ name, type }));
  const typedData = JSON.stringify({
    types: {
      EIP712Domain: struct({
        ...{ name: "string", version: "string", chainId: "uint256", verifyingContract: "address" },
        ...(salt !== "" && { salt: "bytes32" }),
      }),
      Action: struct({
        ...{ target: "address", value: "uint256", data: "bytes" },
        ...{ nonce: "uint256", expiry: "uint64", policyVersion: "uint64" },
      }),
    },
    primaryType: "Action",
    domain: {
      ...{ name: "PolicyOwner", version: "1", verifyingContract: owner },
      chainId: chainId <= Number.MAX_SAFE_INTEGER ? Number(chainId) : String(chainId),
      ...(salt !== "" && { salt }),
    },
    message: {
      ...call,
      nonce: field("nonce"),
      expiry: String(expiry),
      policyVersion: field("policyVersion"),
    },
  });
  const members = all(".member").map((row) => ({
    account: field("account", row),
    name: field("name", row),
    standing: row.getAttribute("data-standing") ?? "",
  }));
  return { id: field("id"), chainId, expiry, typedData, members };
}
