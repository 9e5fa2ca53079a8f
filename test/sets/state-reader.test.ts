import { expect } from "chai";

import { bootGenesis } from "../../genesis/boot";
import { buildGenesis } from "../../genesis/build/build";
import { parseGenesis } from "../../genesis/parse";
import { genesisReader } from "../../genesis/state-reader";
import { RpcClient } from "../../live/rpc-client";
import { nodeReader } from "../../live/state-reader";
import { DEFAULT_ALLOWLIST_ADDRESS, DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { AllowlistView } from "../../sets/allowlist/view";
import { readPolicyOwner } from "../../sets/policy-owner/state";
import type { StateReader } from "../../sets/state-reader";
import { ContractView } from "../../sets/view";
import { createParts, createSimulator } from "../../simulator/simulator";
import { simulatorReader } from "../../simulator/state-reader";
import { addressFor, someMembers } from "../support/members";
import { under } from "../support/policies";
import { serve, type ServedChain, stopServing } from "../support/served-chain";
import { rejectionOf } from "../support/simulator";

const members = someMembers(4);
const accounts = members.map(({ account }) => account);
const consortium = under("MAJORITY Admins");
const genesis = buildGenesis({ members, policyOwner: { consortium } });

describe("reading our contracts", () => {
  let served: ServedChain;
  before(async () => {
    served = await serve(await createSimulator({ genesis }));
  });
  after(stopServing);

  const READERS: Record<string, () => Promise<StateReader>> = {
    async "a genesis"() {
      const parsed = parseGenesis(genesis);
      return genesisReader(parsed, (await bootGenesis(parsed)).state);
    },
    "the simulator": async () => simulatorReader((await createParts({ genesis })).node),
    "a node": async () => nodeReader(new RpcClient(served.url)),
  };

  for (const [source, open] of Object.entries(READERS)) {
    it(`gives the allowlist's members from ${source}`, async () => {
      const view = new AllowlistView(await open(), DEFAULT_ALLOWLIST_ADDRESS);
      const validators = members.map(({ validator }) => validator!);
      expect(await view.memberCount()).to.equal(4);
      expect(await view.ownersOf(validators)).to.deep.equal(
        members.map(({ account, validator }) => ({ account, validator })),
      );
      expect(await view.membersAmong([addressFor("stranger"), ...accounts])).to.deep.equal(accounts);
      expect(await view.votersOn(addressFor("stranger"), accounts)).to.deep.equal([]);
    });

    it(`answers several questions at once from ${source}`, async () => {
      const view = new ContractView(await open(), "policy-owner", DEFAULT_POLICY_OWNER_ADDRESS);
      expect(await readPolicyOwner(view)).to.deep.equal(consortium);
    });

    it(`tells a revert, and an address without the contract, from an answer from ${source}`, async () => {
      const reader = await open();
      const refused = new AllowlistView(reader, DEFAULT_ALLOWLIST_ADDRESS);
      expect(await refused.tryAsk("deactivate")).to.equal(undefined);
      expect((await rejectionOf(refused.ask("deactivate"))).message).to.include(
        "sender is not on the allowlist",
      );
      const absent = new AllowlistView(reader, addressFor("nobody"));
      expect(await rejectionOf(absent.memberCount())).to.include({ code: "CONTRACT_NOT_FOUND" });
    });
  }
});
