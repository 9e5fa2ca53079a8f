/** Small seeded chains and plans, with every kind of step that real nodes can be put through. */
import { seededRandom } from "../../base/random";
import { buildGenesis } from "../../index";
import { addressFor } from "./members";

const NAMES = ["North", "East", "South", "West", "Central"];
const ALLOWLIST = "0x0000000000000000000000000000000000007777";

export function randomPlan(seed: number) {
  const random = seededRandom(seed * 7919);
  const between = (least: number, most: number) => least + Math.floor(random() * (most - least + 1));
  const oneOf = <Item>(items: readonly Item[]): Item => items[between(0, items.length - 1)]!;

  const kind = oneOf(["contract", "contract", "header", "header", "ibft2"]);
  const fork = oneOf(["berlin", "london", "london", "shanghai", "prague"] as const);
  const count = oneOf([2, 3, 3, 4, 4]);
  const members = NAMES.slice(0, count + 1).map((name) => ({
    name,
    account: addressFor(`account ${name} ${seed}`),
    validator: addressFor(`validator ${name} ${seed}`),
  }));
  const [founders, spare] = [members.slice(0, count), members[count]!];
  const genesis: any = buildGenesis({
    members: kind === "contract" ? [...founders, { account: spare.account }] : founders,
    ...(kind === "ibft2" ? { engine: "ibft2" } : { mode: kind as "header" }),
    fork,
    fees: oneOf(["free", "free", "market"]),
    blockPeriodSeconds: 2,
    requestTimeoutSeconds: 4,
    epochLength: oneOf([7, 30_000]),
  });

  // What the plan means to be so. A change that a halt holds up makes it wrong, and that is a case too.
  const set = founders.map(({ name }) => name);
  const offline = new Set<string>();
  let [isParted, starts] = [false, 0];
  const running = () => set.filter((name) => !offline.has(name));
  const change = (isJoining = !set.includes(spare.name) && (set.length < 3 || random() < 0.6)) => {
    const name = isJoining ? spare.name : oneOf(set);
    if (isJoining) set.push(name);
    else set.splice(set.indexOf(name), 1);
    if (kind !== "contract")
      return [{ vote: { by: "all", [isJoining ? "add" : "drop"]: name } }, { mine: 3 }];
    return [
      {
        call: isJoining
          ? { from: name, function: "activate", args: [name] }
          : { from: name, function: "deactivate" },
      },
    ];
  };
  const moves: Record<string, () => unknown[] | false> = {
    change: () => set.length > 1 && change(),
    offline() {
      const name = oneOf(running());
      return running().length > 1 && offline.add(name) && [{ offline: name }];
    },
    loseQuorum() {
      const lost = running().slice(Math.max(1, Math.ceil((2 * set.length) / 3) - 1));
      for (const name of lost) offline.add(name);
      return lost.length > 0 && [{ offline: lost }];
    },
    addWhileDown() {
      if (set.includes(spare.name) || offline.has(spare.name)) return false;
      const down = [spare.name, ...(running().length > 2 ? [oneOf(running())] : [])];
      for (const name of down) offline.add(name);
      return [{ offline: down }, ...change(true)];
    },
    online() {
      if (offline.size === 0) return false;
      offline.clear();
      starts++;
      return [{ online: "all" }];
    },
    restart: () => starts++ === 0 && [{ restart: random() < 0.3 ? "all" : oneOf(running()) }],
    partition() {
      isParted = !isParted;
      return [isParted ? { partition: [[oneOf(set)]] } : "heal"];
    },
    slow: () => [{ slow: { validators: [oneOf(running())], seconds: oneOf([0.2, 0.5, 6]) } }],
    wait: () => [{ wait: between(3, 7) }],
    transition() {
      if (starts++ > 0) return false;
      const isNumbered = ["berlin", "london"].includes(fork);
      const kept = running().slice(0, between(1, 3));
      if (kind === "contract" && !isNumbered) return false;
      if (isNumbered && random() < 0.4) return [{ transition: { blockperiodseconds: 3, blockreward: "5" } }];
      if (kind === "contract" && random() < 0.3)
        return [
          {
            transition: {
              validatorselectionmode: "contract",
              validatorcontractaddress: `${ALLOWLIST.slice(0, -1)}8`,
            },
          },
        ];
      set.splice(0, set.length, ...kept);
      moves.change = moves.addWhileDown = () => false;
      return [
        {
          transition: {
            validators: kept,
            ...(kind === "contract" && { validatorselectionmode: "blockheader" }),
          },
        },
      ];
    },
  };

  const steps: unknown[] = [{ mine: between(1, 3) }];
  for (let wanted = between(2, 4), tries = 0; wanted > 0 && tries < 50; tries++) {
    // What has been broken is mostly mended again, since that is where clients surprise.
    const mending = [offline.size > 0 && "online", isParted && "partition"].filter(Boolean) as string[];
    const move = moves[mending.length > 0 && random() < 0.5 ? oneOf(mending) : oneOf(Object.keys(moves))]!();
    if (!move) continue;
    steps.push(...move, { mine: between(2, 4) });
    wanted--;
  }
  return { genesis, members, plan: { title: `Random plan ${seed}: ${kind}, ${fork}`, steps } as any };
}
