import path from "node:path";

import { expect } from "chai";

import { byKind } from "../../../consensus/policy/policy";
import { parsePolicy } from "../../../consensus/policy/text";
import { buildGenesis } from "../../../index";
import { DEFAULT_POLICY_OWNER_ADDRESS as ADDRESS } from "../../../sets/addresses";
import { policyOwnerArguments } from "../../../sets/policy-owner/setup";
import { allocOf, genesisWith, predeploy, saved } from "../../genesis/predeploy/fixture";
import { quorate, ROOT } from "../../support/cli";
import { someMembers } from "../../support/members";
import { ABC, gate, member, under } from "../../support/policies";
import { POLICY_OWNER } from "../../support/policy-owner";

const SALT_SLOT = `0x${"8".padStart(64, "0")}` as const;

describe("policy owner in a genesis", () => {
  const members = someMembers(4);
  const consortium = under("MAJORITY Admins");

  it("has exactly the code and slots that its constructor leaves", async () => {
    const rich = {
      organisations: [
        ...ABC.organisations,
        { name: "x".repeat(32), policies: [] },
        {
          name: "E",
          policies: ["Readers", "Writers"].map((name) => ({ name, rule: gate("OR('E.peer', 'A.client')") })),
        },
      ],
      members: [...ABC.members, member("e", "E", "peer", "orderer"), member("plain", "E")],
      rules: byKind((_, index) =>
        parsePolicy(
          [
            "OutOf(2, 'A.admin', AND('B.member', OR('E.orderer')), 'C.peer')",
            "MAJORITY Admins",
            "ANY Writers",
          ][index]!,
        ),
      ),
    };
    const file = saved(genesisWith({}, { berlinBlock: 0 }));
    await predeploy(file, { source: "PolicyOwner", address: ADDRESS, args: policyOwnerArguments(rich) });
    const constructed = allocOf(file)[ADDRESS];
    const { code, storage } = buildGenesis({ members, policyOwner: { consortium: rich } }).alloc[ADDRESS]!;
    expect(code).to.equal(constructed.code);
    // Run for a genesis, the constructor has no chain to take a salt from.
    expect(storage).to.deep.equal({ ...constructed.storage, [SALT_SLOT]: storage![SALT_SLOT] });
    expect(constructed.storage).not.to.have.property(SALT_SLOT);
  });

  it("gets a salt that is the same for the same network, and another for any other", () => {
    const saltOf = (options: object) =>
      buildGenesis({ members, policyOwner: { consortium }, ...options }).alloc[ADDRESS]!.storage![SALT_SLOT];
    expect(saltOf({}))
      .to.match(/^0x[0-9a-f]{64}$/)
      .and.equal(saltOf({}));
    const stranger = member("stranger", "A").account;
    const others = [
      { timestamp: 1 },
      { gasLimit: 50_000_000 },
      { members: [{ ...members[0]!, validator: stranger }, ...members.slice(1)] },
      { fundedAccounts: { [stranger]: 1n } },
      { policyOwner: { consortium: under("ALL Admins") } },
    ];
    expect(new Set([{}, ...others].map(saltOf)).size).to.equal(others.length + 1);
  });

  it("can be a member, an owner and funded, but no validator and no member of itself", () => {
    const policyOwner = { consortium };
    const { alloc } = buildGenesis({
      members: [...members, { account: ADDRESS }],
      validatorConfig: { owner: ADDRESS },
      fundedAccounts: { [ADDRESS]: 5n },
      policyOwner,
    });
    expect(alloc[ADDRESS]).to.include({ balance: "0x5", code: POLICY_OWNER.deployedBytecode });

    const withMember = (account: `0x${string}`) => ({
      consortium: { ...consortium, members: [...consortium.members, { ...member("x", "A"), account }] },
    });
    const refusals = [
      [{ members: [{ ...members[0]!, validator: ADDRESS }] }, "CONFLICTING_OPTIONS"],
      [{ policyOwner: withMember(ADDRESS) }, "CONFLICTING_OPTIONS"],
      [{ policyOwner: withMember(`0x${"7777".padStart(40, "0")}`) }, "CONFLICTING_OPTIONS"],
      [{ policyOwner: { consortium: under("OR('A.peer')") } }, "POLICY_WOULD_LOCK"],
      [{ fork: "istanbul" }, "FORK_TOO_OLD"],
    ] as const;
    for (const [options, code] of refusals) {
      expect(() => buildGenesis({ members, policyOwner, ...options }))
        .to.throw()
        .that.includes({ code });
    }
  });

  it("is added, named as an owner and proved by genesis create", () => {
    const flags =
      "--json --fork berlin --policy-owner ../consortium/consortium.yaml --validator-config-owner policy-owner";
    const cwd = path.join(ROOT, "examples", "three-sets");
    const { policyOwner, validatorConfig } = JSON.parse(
      quorate(["genesis", "create", "allowlist.txt", ...flags.split(" ")], { cwd }).stdout,
    );
    expect([policyOwner.address, validatorConfig.owner]).to.deep.equal([ADDRESS, ADDRESS]);
    expect(policyOwner.rules.policies).to.equal("ALL Admins");
  });
});
