import { type Address, addressAdvice, checksumDoubt, parseAddress } from "../base/address";
import { InputError } from "../base/errors";

/**
 * An address that is about to be acted on, so a wrong checksum is refused and not only warned of.
 * @param subject The flag or option that gave it.
 */
export function parseCheckedAddress(text: string, subject: string): Address {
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
