/** A history as one CSV table. Its first column says what each row is about. */
import type { Address } from "../../base/address";
import { printable } from "../../base/errors";
import { formatName, nameOf } from "../../base/names";
import type { Availability, ChainHistory, Stretch } from "./report";

const COLUMNS = [
  ...[
    "record",
    "name",
    "organisation",
    "address",
    "turns",
    "missedTurns",
    "availability",
    "outages",
    "seconds",
  ],
  ...["fromBlock", "fromTime", "toBlock", "toTime", "detail", "added", "removed", "proposedBy", "votedBy"],
  ...["approvedBy", "sentBy", "transaction"],
] as const satisfies readonly string[];

type Row = Partial<Record<string, string | number | null>>;

/** With a byte order mark and CRLF, without which Excel misreads names that are not English. */
export function historySheet(history: ChainHistory): string {
  const { from, to, members, validators, changes, halts, lowestMargin, findings } = history;
  const rows: Row[] = [
    { record: "range", ...spanOf({ from, to }) },
    ...members.map((member) => ({ record: "member", name: text(member.name), ...countsOf(member) })),
    ...validators.flatMap(({ address, name, organisation, outages, ...counts }) => {
      const who = { name: text(name), organisation: text(organisation), address };
      return [
        { record: "validator", ...who, ...countsOf(counts) },
        ...outages.map((outage) => ({
          record: "outage",
          ...who,
          missedTurns: outage.missedTurns,
          ...stretchOf(outage),
        })),
      ];
    }),
    ...changes.map((change) => ({
      ...{ record: "change", address: change.contract, fromBlock: change.block, fromTime: change.time },
      ...{ detail: change.action, added: listOf(change.added), removed: listOf(change.removed) },
      ...{ proposedBy: listOf([change.proposedBy]), votedBy: listOf(change.votes.map(({ voter }) => voter)) },
      ...{
        approvedBy: listOf(change.approvedBy),
        sentBy: listOf([change.sentBy]),
        transaction: change.transaction,
      },
    })),
    ...halts.map((halt) => ({ record: "halt", ...stretchOf(halt) })),
    {
      record: "lowest margin",
      detail: lowestMargin?.margin,
      fromBlock: lowestMargin?.block,
      fromTime: lowestMargin?.time,
    },
    ...findings.map(({ severity, path, message }) => ({
      record: severity,
      detail: text(path ? `${path}: ${message}` : message),
    })),
  ];
  const lines = [COLUMNS, ...rows.map((row) => COLUMNS.map((column) => cellOf(row[column])))];
  return `\ufeff${lines.map((cells) => `${cells.join(",")}\r\n`).join("")}`;
}

function countsOf({ turns, missedTurns, availability, outageCount, outageSeconds }: Availability): Row {
  return { turns, missedTurns, availability, outages: outageCount, seconds: outageSeconds };
}

function spanOf({ from, to }: Pick<Stretch, "from" | "to">): Row {
  return { fromBlock: from.block, fromTime: from.time, toBlock: to.block, toTime: to.time };
}

function stretchOf(stretch: Stretch): Row {
  return { ...spanOf(stretch), seconds: stretch.seconds, detail: stretch.isOpen ? "not over" : null };
}

/** The address comes first, so that no name begins the cell. */
function listOf(addresses: readonly (Address | null)[]): string {
  const shown = (address: Address): string => {
    const name = nameOf(address);
    return name ? `${address} ${formatName(name)}` : address;
  };
  return addresses.flatMap((address) => (address ? shown(address) : [])).join(" | ");
}

/** An apostrophe keeps a spreadsheet from taking users' text for a formula, a number, a date or a truth value. */
function text(value: string | null): string | null {
  if (value === null) return null;
  const mayConvert =
    /^[^\p{L}]|^(true|false)$|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ./-]?\d+$/iu;
  // Where the separator is a semicolon, a cell can begin in the middle of a name.
  const whole = printable(value).replace(/;\s*(?=["=+@-])/g, ";'");
  return mayConvert.test(whole) ? `'${whole}` : whole;
}

function cellOf(value: Row[string]): string {
  const cell = String(value ?? "");
  return /[",;\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
