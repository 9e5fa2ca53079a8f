/** The file in which one member's signature comes back from a proposal's page. page/browser/sign.ts writes it. */
import { InputError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { readDocument } from "../../input/document/read";
import { assertNoErrors } from "../../input/list/entry-checker";
import { addressIn, bytesIn } from "./file";
import type { SignedApproval } from "./proposal";
import { signerOf } from "./review";

const FORMAT = "quorate-approval";

/** Throws unless it says that it is for the proposal `id`. Whether its signature holds is for a review to say. */
export async function readApproval(file: string, id: Hex): Promise<SignedApproval> {
  const { proposal, account, signature } = await readDocument(file, { isStrict: true }, (top, findings) => {
    if (top.child("format").value !== FORMAT) {
      throw new InputError("BAD_USAGE", {
        problem: `${file} is not an approval`,
        fix: "Give the proposal first, and then the files that members saved from its page",
      });
    }
    top.checkVersion();
    assertNoErrors(findings);
    const keys = top.keys(["format", "version", "proposal", "account", "signature"]);
    return {
      proposal: bytesIn(keys.proposal),
      account: addressIn(keys.account),
      signature: bytesIn(keys.signature),
    };
  });
  if (proposal !== id) {
    throw new InputError("PROPOSALS_DIFFER", {
      problem: `${file} approves the proposal ${proposal}, and this one is ${id}`,
      fix: "Give the proposal that it is for, or send the member this one's page",
    });
  }
  // Some hardware wallets end a signature in 0 or 1, where the contract wants 27 or 28.
  const mended = signature.replace(/00$/, "1b").replace(/01$/, "1c");
  return { account, signature: isHex(mended, 65) && signerOf(id, mended) === account ? mended : signature };
}
