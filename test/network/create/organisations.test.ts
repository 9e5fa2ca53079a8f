import path from "node:path";

import { expect } from "chai";
import { id } from "ethers";

import { createNetwork } from "../../../network/create/create";
import { createOrganisation } from "../../../network/org/create";
import { ROOT, scratchFolder } from "../../support/cli";
import {
  addressOfKey,
  codesOf,
  createFrom,
  filesIn,
  newFolder,
  refusalOf,
} from "../../support/created-network";
import { sealOneRotation } from "../../support/sealed-chain";

describe("a network of organisations", () => {
  const home = scratchFolder();
  const found = (name: string, more = {}) =>
    createOrganisation({
      name,
      out: path.join(home, name),
      validators: 2,
      host: `${name.toLowerCase()}.example.com`,
      ...more,
    });
  let founders: Awaited<ReturnType<typeof found>>[];
  let files: string[];

  before(async () => {
    founders = [await found("North"), await found("South")];
    files = founders.map(({ publicFile }) => publicFile);
  });

  it("is the same folder for everybody who has the public files, and holds no key", async () => {
    const one = await createFrom({ organisations: files, fees: "market" });
    const other = await createFrom({ fees: "market" }, { organisationFiles: files.toReversed() });
    expect(filesIn(other.out)).to.deep.equal(filesIn(one.out));
    expect(one.written.filter((name) => /key$|^accounts/.test(name))).to.deep.equal([]);
    expect(one.network.nodes.map(({ p2pHost }) => p2pHost.split(".")[0]).join()).to.equal(
      "north,north,south,south",
    );

    const keyFiles = founders.flatMap(({ folder, nodes }) =>
      nodes.map(({ name }) => path.join(folder, "nodes", name, "key")),
    );
    const { proposers, ask } = await sealOneRotation(path.join(one.out, "genesis.json"), keyFiles);
    expect(proposers).to.deep.equal(keyFiles.map(addressOfKey).sort());

    const to = one.network.chain.policyOwnerAddress;
    const answer = await ask("eth_call", { to, data: id("members()").slice(0, 10) }, "latest");
    for (const { folder } of founders)
      expect(answer).to.include(addressOfKey(path.join(folder, "accounts/admin.key")).slice(2));
  });

  it("keeps its genesis when another joins, and can still be built afresh if that is marked", async () => {
    const { out, network } = await createFrom({ organisations: files });
    const organisations = [...files, (await found("East", { joinsLater: true })).publicFile];
    const grown = await createFrom({ organisations }, { out });
    expect(grown.network.nodes).to.deep.include.members(network.nodes);
    expect(codesOf(grown)).to.include("ORGANISATION_NOT_ADMITTED").and.not.include("REBUILD_DIFFERS");
    for (const later of [grown, await createFrom({ organisations })])
      expect(later.network.genesisHash).to.equal(network.genesisHash);

    const unmarked = [...organisations, (await found("West")).publicFile];
    expect(codesOf(await createFrom({ organisations: unmarked }, { out }))).to.include("REBUILD_DIFFERS");
  });

  it("refuses one file given twice", async () => {
    expect((await refusalOf(createFrom({ organisations: [...files, files[0]] }))).code).to.equal(
      "NAME_REPEATED",
    );
  });

  it("makes every key of a cryptogen list, and says that they are in one place", async () => {
    const out = newFolder();
    const organisationFiles = [path.join(ROOT, "examples/organisations/crypto-config.yaml")];
    const created = await createNetwork({ organisationFiles, out });
    const { organisations, nodes, genesisValidators } = created.network;
    expect(organisations).to.deep.equal(["Audit", "North", "South"]);
    expect(nodes.at(-1)).to.include({
      name: "archive.audit.example.com",
      role: "rpc",
      organisation: "Audit",
    });
    expect(codesOf(created)).to.deep.equal(["KEYS_IN_ONE_PLACE", "VALIDATORS_UNGOVERNED"]);
    expect(created.written).to.include.members(["accounts/Audit-admin.key", "accounts/Audit-user1.key"]);
    const keyFiles = genesisValidators.map(({ name }) => path.join(out, "nodes", name, "data", "key"));
    expect((await sealOneRotation(path.join(out, "genesis.json"), keyFiles)).proposers).to.have.length(4);
    expect((await createNetwork({ organisationFiles, out })).written).to.deep.equal([]);
  });
});
