import type { PredeployedAccount, Predeployment } from "../../../../genesis/predeploy/predeploy";
import { formatWei } from "../../../../input/units";
import { formatFields } from "../../../output";

export function formatPredeployment(
  { contract, address, compiler, accounts, previousHash, hash }: Omit<Predeployment, "content">,
  written: string | undefined,
): string[] {
  if (accounts.length === 0)
    return [`${contract} is already at ${address}, deployed in this way. The genesis hash stays ${hash}.`];
  return [
    `Ran ${contract} at ${address}${compiler === undefined ? "" : ` (${compiler})`}.`,
    "",
    ...formatFields(accounts.map((account) => [account.change, formatAccount(account)])),
    "",
    ...formatFields([
      ["Old hash", previousHash],
      ["New hash", hash],
    ]),
    "",
    written === undefined ? "This was a dry run: nothing was written." : `Wrote ${written}.`,
    "The genesis hash changes, so this is a new chain: a node with data from the old file will refuse it.",
  ];
}

function formatAccount({ address, codeSizeBytes, slotCount, balanceWei }: PredeployedAccount): string {
  const parts = [
    codeSizeBytes > 0 && `${codeSizeBytes} bytes of code`,
    slotCount > 0 && `${slotCount} ${slotCount === 1 ? "slot" : "slots"}`,
    balanceWei > 0n && formatWei(balanceWei),
  ];
  return `${address}  ${parts.filter(Boolean).join(", ")}`;
}
