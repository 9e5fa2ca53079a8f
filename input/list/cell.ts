import { type Address, parseAddress, publicKeyToAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { hexToBytes } from "../../base/hex";
import { isPublicKey } from "../../base/secp256k1";
import { ROUNDED_NUMBER, SPREADSHEET_ERROR } from "../../base/spreadsheet";
import { describeCell, isValue } from "../table/values";

export interface AddressCell {
  readonly address: Address;
  /** Whether the cell held a node's public key or enode, from which the address follows. */
  readonly isNode: boolean;
}

/** Whether a cell is empty, or says that it is. */
export function isBlank(cell: string | undefined): boolean {
  return cell === undefined || /^(?:[-–—]*|none|null|n\/a)$/i.test(cell);
}

/** Whether a cell has the form of a node's public key or enode. */
export function namesNode(cell: string): boolean {
  return /^(?:enode:|(?:0x)?(?:04)?[0-9a-f]{128}$)/i.test(cell);
}

/** Reads an address, a public key or an enode, and throws an {@link InputError} that says what else it is. */
export function readAddressCell(cell: string): AddressCell {
  const address = parseAddress(cell);
  if (address !== undefined) return { address, isNode: false };
  if (!namesNode(cell)) throw diagnose(cell);

  const digits = /^(?:enode:\/\/|0x)?(?:04)?([0-9a-f]{128})(?:@|$)/i.exec(cell)?.[1];
  if (digits === undefined || !isValue(cell)) {
    throw new InputError("BAD_PUBLIC_KEY", {
      problem: "The enode is damaged",
      fix: "Write it as enode://<128 hex digits>@host:port",
    });
  }
  const key = hexToBytes(`0x${digits}`);
  if (!isPublicKey(key)) {
    const words = {
      problem: "The public key is not a point on secp256k1, so a digit is wrong",
      fix: "Copy it again from the node",
    };
    throw new InputError("BAD_PUBLIC_KEY", words);
  }
  return { address: publicKeyToAddress(key), isNode: true };
}

function diagnose(cell: string): InputError {
  if (/(?<![0-9a-f])[0-9a-f]{64}(?![0-9a-f])/i.test(cell)) {
    return new InputError("POSSIBLE_PRIVATE_KEY", {
      problem: "A value of 64 hex digits may be a private key",
      fix: "Put its address here instead, and replace the key if others have seen this file",
    });
  }
  const digits = cell.replace(/^0x/i, "");
  if (/^[0-9a-f]{65,}$/i.test(digits)) {
    const words = {
      problem: `A value of ${digits.length} hex digits is neither an address (40) nor an uncompressed public key (128)`,
      fix: "Copy it again from the node",
    };
    return new InputError("BAD_PUBLIC_KEY", words);
  }
  const [cause, fix] = causeAndWayOut(cell, digits);
  return new InputError("BAD_ADDRESS", { problem: `${describeCell(cell)} is not an address: ${cause}`, fix });
}

function causeAndWayOut(cell: string, digits: string): [cause: string, wayOut: string] {
  if (ROUNDED_NUMBER.test(cell))
    return [
      "a spreadsheet has rounded it to a number",
      "Format the column as text and paste the address again",
    ];
  if (SPREADSHEET_ERROR.test(cell))
    return ["a spreadsheet's formula has failed", "Put the address in its place"];
  if (/(?:^|[^0-9a-z])(?:0x)?[0-9a-f]{40}(?![0-9a-z])/i.test(cell))
    return [
      "it has other text around one",
      'Give each address a column of its own, and put remarks after "# "',
    ];
  const copyAgain = "Copy it again from its source";
  const stray = /[^0-9a-f]/iu.exec(digits)?.[0];
  if (stray === undefined)
    return [`it has ${digits.length} hex ${digits.length === 1 ? "digit" : "digits"}, not 40`, copyAgain];
  if (!/\d/.test(cell)) return ["one has 40 hex digits", "Fill it in, or move a name to a column of its own"];
  if (stray === " ") return ["it has a space in it", copyAgain];
  const codePoint = (stray.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  return [`${quote(stray)}${stray > "~" ? ` (U+${codePoint})` : ""} is not a hex digit`, copyAgain];
}
