import { ZERO_ADDRESS } from "../../base/address";
import { ZERO_WORD } from "../../base/hex";
import { type Fork, forkAt, type ForkSchedule, includesFork } from "../../consensus/forks";
import { EMPTY_BLOOM, EMPTY_OMMERS_HASH, EMPTY_REQUESTS_HASH, EMPTY_TRIE_ROOT } from "../../consensus/header";
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import { readsGenesisKey } from "../../consensus/rules/releases/table";
import type { Genesis } from "../model";
import { NEGATIVE_VALUE } from "./catalogue";
import * as forms from "./forms";
import type { Section } from "./section";

export const DEFAULT_BASE_FEE_WEI = 1_000_000_000n;
const USUAL_GAS_LIMIT = 30_000_000n;

export const HEADER_KEYS = [
  ...["gasLimit", "gasTarget", "difficulty", "timestamp", "nonce", "extraData", "mixHash", "parentHash"],
  ...["coinbase", "baseFeePerGas", "blobGasUsed", "excessBlobGas", "parentBeaconBlockRoot", "slotNumber"],
  // Besu ignores these, but they are in most files and mislead nobody.
  ...["number", "gasUsed", "stateRoot"],
];

export function gasLimitKey(root: Section): string {
  return root.has("gasTarget") && root.raw("gasLimit") === undefined ? "gasTarget" : "gasLimit";
}

export function readHeader(root: Section, forks: ForkSchedule): Genesis["header"] {
  const gasKey = gasLimitKey(root);
  if (!root.has(gasKey)) {
    root.report(gasKey, {
      code: "KEY_MISSING",
      problem: "There is no gas limit",
      fix: `Add "gasLimit": "${USUAL_GAS_LIMIT}", for example`,
    });
  }
  if (!root.has("difficulty")) {
    const fix = 'Add "difficulty": "0x1"';
    root.report("difficulty", {
      code: "KEY_MISSING",
      problem: "There is no difficulty",
      fix,
      repair: { value: "0x1" },
    });
  }

  const timestamp = Number(
    root.read(
      "timestamp",
      forms.long,
      forms.isNegative(root.raw("timestamp")) ? NEGATIVE_VALUE : undefined,
    ) ?? 0,
  );
  // Here Besu passes over the forks that change only the blob schedule.
  const named = forks.filter(({ fork }) => !fork.startsWith("bpo"));
  const has = (fork: Fork): boolean => includesFork(forkAt(named, { number: 0, timestamp }), fork);
  // The key itself must say 0: a later fork does not imply it here.
  const startsInLondon = forks.some(({ fork, at }) => fork === "london" && at === 0);
  const baseFeePerGas =
    root.read("baseFeePerGas", forms.longString) ?? (startsInLondon ? DEFAULT_BASE_FEE_WEI : undefined);
  return {
    parentHash: root.read("parentHash", forms.word) ?? ZERO_WORD,
    ommersHash: EMPTY_OMMERS_HASH,
    coinbase: root.read("coinbase", forms.coinbase) ?? ZERO_ADDRESS,
    transactionsRoot: EMPTY_TRIE_ROOT,
    receiptsRoot: EMPTY_TRIE_ROOT,
    logsBloom: EMPTY_BLOOM,
    difficulty: root.read("difficulty", forms.hexWord) ?? 1n,
    number: 0,
    gasLimit: root.read(gasKey, forms.long) ?? USUAL_GAS_LIMIT,
    gasUsed: 0n,
    timestamp,
    extraData: root.read("extraData", forms.bytes) ?? "0x",
    mixHash: root.read("mixHash", forms.word) ?? ZERO_WORD,
    nonce: `0x${(root.read("nonce", forms.hexLong) ?? 0n).toString(16).padStart(16, "0")}`,
    ...(baseFeePerGas !== undefined && { baseFeePerGas }),
    ...(has("shanghai") && { withdrawalsRoot: EMPTY_TRIE_ROOT }),
    ...(has("cancun") && {
      blobGasUsed: root.read("blobGasUsed", forms.hexLong) ?? 0n,
      excessBlobGas: root.read("excessBlobGas", forms.hexLong) ?? 0n,
      parentBeaconBlockRoot: root.read("parentBeaconBlockRoot", forms.wholeBytesWord) ?? ZERO_WORD,
    }),
    ...(has("prague") && { requestsHash: EMPTY_REQUESTS_HASH }),
    ...(has("amsterdam") && {
      // The hash of an empty list, as for the ommers.
      blockAccessListHash: EMPTY_OMMERS_HASH,
      ...(readsGenesisKey(root.release ?? PINNED_RELEASE, "slotNumber") && {
        slotNumber: root.read("slotNumber", forms.hexLong) ?? 0n,
      }),
    }),
  };
}
