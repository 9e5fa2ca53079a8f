import { contractOf } from "../../../../sets/contracts";
import type { KnownContract } from "../../../../sets/inspect";
import { formatSome } from "../../../format/rules";

export function formatKnownContract(contract: KnownContract): string[] {
  const { kind, address, storage, implementation, isPrecompile, problems } = contract;
  const own = contractOf(kind);
  const summary = storage === null ? [] : own.summarise(storage);
  const remarks = [
    ...(implementation ? [`, a proxy of ${implementation}`] : []),
    ...(isPrecompile ? [", a precompile, which stock Besu does not have"] : []),
  ];
  return [
    `${own.title} at ${address}${remarks.join("")}:`,
    ...formatSome(problems, String, 5),
    ...summary
      .flatMap((part) => (typeof part === "string" ? part : formatSome(part, String)))
      .map((line) => `  ${line}`),
  ];
}
