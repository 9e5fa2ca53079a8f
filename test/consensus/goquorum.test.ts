import { expect } from "chai";
import { getAddress } from "ethers";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import {
  goQuorumProposerOf,
  goQuorumQuorumSize,
  goQuorumSealsToImport,
  sortGoQuorumValidators,
} from "../../consensus/goquorum";
import { itWithVector } from "../support/vectors";

describe("GoQuorum's consensus rules", () => {
  itWithVector("picks proposers under both policies", "besu/proposer.json", ({ goquorumDerived }) => {
    for (const { policy, validators, previousProposer, proposerByRound } of goquorumDerived) {
      const settings = { policy: policy === 1 ? "sticky" : "round-robin" } as const;
      const picked = proposerByRound.map((_: string, round: number) =>
        goQuorumProposerOf(settings, validators, previousProposer, round),
      );
      expect(picked).to.deep.equal(proposerByRound);
    }
  });

  itWithVector("follows the turns of a real IBFT 1 chain", "besu/chain-goquorum-ibft1.json", ({ blocks }) => {
    const proposers: Address[] = blocks.map((block: any) => block.proposer);
    const validators = sortGoQuorumValidators("ibft1", [...new Set(proposers)].reverse());
    const picked = [ZERO_ADDRESS, ...proposers.slice(0, -1)].map((previous) =>
      goQuorumProposerOf({ policy: "round-robin" }, validators, previous, 0),
    );
    expect(picked).to.deep.equal(proposers);
  });

  itWithVector("counts a quorum under both rules", "besu/proposer.json", ({ thresholds }) => {
    for (const { validators, quorum, goquorum2FPlus1 } of thresholds) {
      expect(goQuorumQuorumSize({ quorumRule: "ceil(2N/3)" }, validators)).to.equal(quorum);
      expect(goQuorumQuorumSize({ quorumRule: "2F+1" }, validators)).to.equal(goquorum2FPlus1);
    }
  });

  it("imports a header with one seal more than may be faulty", () => {
    expect([1, 3, 4, 6, 7].map(goQuorumSealsToImport)).to.deep.equal([1, 1, 2, 2, 3]);
  });

  it("sorts by bytes for QBFT and by EIP-55 spelling for IBFT 1", () => {
    const ascending = [..."abcdef"].map((digit): Address => `0x${digit.repeat(40)}`);
    const bySpelling = ascending.toSorted((a, b) => (getAddress(a) < getAddress(b) ? -1 : 1));
    expect(bySpelling).not.to.deep.equal(ascending);
    expect(sortGoQuorumValidators("ibft1", ascending)).to.deep.equal(bySpelling);
    expect(sortGoQuorumValidators("qbft", bySpelling)).to.deep.equal(ascending);
  });
});
