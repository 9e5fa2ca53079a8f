import { type Address, addressAdvice, checksumDoubt, parseAddress } from "../base/address";
import { InputError } from "../base/errors";
import { addressCalled, type Role } from "../base/names";

/**
 * An address that is about to be acted on, so a wrong checksum is refused and not only warned of.
 * @param subject The flag or option that gave it.
 * @param role What is wanted, if a name from the network's folder may stand for it.
 */
export function parseCheckedAddress(text: string, subject: string, role?: Role): Address {
  const called = role && addressCalled(text, role, subject);
  if (called) return called;
  const address = parseAddress(text.trim());
  // Not shown, in case it is a key.
  if (address === undefined) {
    throw new InputError("BAD_ADDRESS", {
      problem: `${subject} has a value of ${text.length} characters that is not an address`,
      fix: addressAdvice(text),
    });
  }
  const doubt = checksumDoubt(text.trim());
  if (doubt) throw new InputError("WRONG_CHECKSUM", { ...doubt, place: subject });
  return address;
}
