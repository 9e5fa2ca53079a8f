import { encodeRlp, id, toBeHex, ZeroHash } from "ethers";

import { rehearse } from "../../rehearsal/rehearse";
import { genesisWith } from "../support/simulator";

const address = (number: number) => toBeHex(number, 20);

/** Five validators in the end: an outage of an hour, a restart, and then one too many gone. */
export function eventful(names = ["North", "East", "South", "West", "Harbour"], title = "Admit Harbour") {
  const [, east, south, west, harbour] = [1, 2, 3, 4, 5].map(address) as [
    string,
    string,
    string,
    string,
    string,
  ];
  const labels = Object.fromEntries(names.map((name, index) => [name, address(index + 1)]));
  const steps = [
    { mine: 12 },
    { offline: east, note: title },
    { mine: 8 },
    { offline: south },
    { wait: 3600 },
    { online: [east, south] },
    { restart: "all" },
    { mine: 12 },
    { offline: [west, harbour] },
    { vote: { by: "all", add: harbour } },
    { mine: 10 },
  ];
  return rehearse({ title, labels, steps }, { genesis: genesisWith({ berlinBlock: 0 }) });
}

/** A hundred validators, with a short incident in the middle of a long run. */
export function crowded(blockCount: number) {
  const all = Array.from({ length: 100 }, (_, index) => id(`${index}`).slice(0, 42)).sort();
  const labels = Object.fromEntries(all.slice(0, 50).map((one, index) => [`Organisation ${index + 1}`, one]));
  const steps = [
    { mine: blockCount / 2 },
    { offline: all.filter((_, index) => index % 9 === 4) },
    { mine: 150 },
    { online: "all" },
    { partition: [all.slice(70, 74)] },
    { mine: 150 },
    "heal" as const,
    { mine: blockCount / 2 - 300 },
  ];
  const genesis = genesisWith({ berlinBlock: 0 }, { extraData: encodeRlp([ZeroHash, all, [], "0x", []]) });
  return rehearse({ labels, steps }, { genesis });
}
