/** Turns the calls that Hardhat's console.sol makes back into the lines that they stand for. */
import { format } from "node:util";

import { bytesToHex } from "../base/hex";
import { keccak256Hex } from "../base/keccak";

const MIXABLE_TYPES = ["uint256", "string", "bool", "address"];
const MAX_ARGUMENTS = 4;

let typesBySelector: Map<string, readonly string[]> | undefined;

export async function formatConsoleCall(calldata: Uint8Array): Promise<string | undefined> {
  typesBySelector ??= listSignatures();
  const types = typesBySelector.get(bytesToHex(calldata.subarray(0, 4)));
  if (types === undefined) return undefined;
  const { AbiCoder } = await import("ethers/abi");
  try {
    // As text, so that a number prints as 1 and not as 1n, whether or not a %d or %i asks for it.
    const [first = "", ...rest] = AbiCoder.defaultAbiCoder()
      .decode(types, calldata.subarray(4))
      .toArray()
      .map(plain);
    return format(
      first.replace(/%%|%[di]/g, (found) => (found === "%%" ? found : "%s")),
      ...rest,
    );
  } catch {
    return undefined;
  }

  function plain(value: unknown, index: number): string {
    return types?.[index] === "address" ? String(value).toLowerCase() : String(value);
  }
}

function listSignatures(): Map<string, readonly string[]> {
  const alone = ["int256", "bytes", ...Array.from({ length: 32 }, (_, index) => `bytes${index + 1}`)];
  const lists: string[][] = [[], ...alone.map((type) => [type])];
  let mixes: string[][] = [[]];
  for (let count = 1; count <= MAX_ARGUMENTS; count++) {
    mixes = mixes.flatMap((mix) => MIXABLE_TYPES.map((type) => [...mix, type]));
    lists.push(...mixes);
  }

  const selectorOf = (signature: string): string => keccak256Hex(Buffer.from(signature)).slice(0, 10);
  return new Map(
    lists.flatMap((types) => {
      const signature = `log(${types.join(",")})`;
      // Old copies of console.sol hash "uint" and "int" as written.
      return [signature, signature.replaceAll("int256", "int")].map(
        (spelling) => [selectorOf(spelling), types] as const,
      );
    }),
  );
}
