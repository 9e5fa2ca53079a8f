/** What `status`, `recover` and `verify` must say of each scene, on real Besu and on its recording alike. */
import { expect } from "chai";

import { recoverLiveChain } from "../../live/changes";
import { RpcClient } from "../../live/rpc-client";
import type { ChainStatus } from "../../live/status/report";
import { chainStatus } from "../../live/status/watcher";
import { verifyNode } from "../../live/verify/verify";
import { codesOf } from "./created-network";
import type { Scene } from "./node-recordings";
import { serve } from "./served-chain";

const statusOf = ({ urls, genesis, now }: Scene, hasGenesis = true, nodes = Object.values(urls)) =>
  chainStatus(nodes, { now, ...(hasGenesis && { genesis }) });

const found = ({ findings }: ChainStatus, wanted: string) => findings.filter(({ code }) => code === wanted);
const placesOf = (status: ChainStatus, code: string) => found(status, code).map(({ path }) => path);

function expectNobodyBlamed(status: ChainStatus, cause: string): void {
  expect(status.verdict).to.equal("stalled");
  expect(status.stall).to.deep.include({ cause, suspects: [] });
  expect(status.chain!.failuresTolerated).to.equal(0);
  expect(status.validators.map((one) => one.status)).not.to.include("offline");
}

/** A proxy that answers every `eth_call` with "0x", as a node without its state does. */
async function withoutState(url: string): Promise<string> {
  const proxy = await serve({ request: () => Promise.reject(new Error("Not reached.")) });
  proxy.intercept = async (_, body) => {
    const headers = { "content-type": "application/json" };
    const answer = await (await fetch(url, { method: "POST", headers, body: JSON.stringify(body) })).json();
    const calls = [body].flat().flatMap(({ id, method }) => (method === "eth_call" ? id : []));
    const spoil = (one: any) => (calls.includes(one.id) ? { id: one.id, result: "0x" } : one);
    return { body: Array.isArray(answer) ? answer.map(spoil) : spoil(answer) };
  };
  return proxy.url;
}

async function expectForkOfWest(scene: Scene): Promise<void> {
  for (const hasGenesis of [true, false]) {
    const status = await statusOf(scene, hasGenesis);
    expect(status).to.include({ verdict: "degraded", nodesAgree: false });
    expect(placesOf(status, "FORKS_DIFFER")).to.deep.equal([scene.urls.West]);
    expect(found(status, "FORKS_DIFFER")[0].message).to.include("Osaka");
  }
}

export const DIAGNOSES: Record<string, (scene: Scene) => Promise<void>> = {
  async "fork-to-come"(scene) {
    await expectForkOfWest(scene);
    const { North, East, South, West } = scene.urls;
    expect(codesOf(await statusOf(scene, true, [West]))).to.include("GENESIS_OUTDATED");
    expect(codesOf(await statusOf(scene, true, [North]))).not.to.include("GENESIS_OUTDATED");

    const sick = await withoutState(North);
    for (const hasGenesis of [true, false]) {
      for (const nodes of [
        [sick, East, South],
        [South, East, sick],
      ]) {
        const status = await statusOf(scene, hasGenesis, nodes);
        expect([status.stall, status.nodesAgree, status.validators.length]).to.deep.equal([
          undefined,
          false,
          4,
        ]);
        const errors = status.findings.filter(({ severity }) => severity === "error");
        expect(errors.map(({ code, path }) => [code, path])).to.deep.equal([["VALIDATORS_DIFFER", sick]]);
      }
    }
  },

  "fork-passed-alone": expectForkOfWest,

  async "bad-transition"(scene) {
    for (const hasGenesis of [true, false]) {
      const status = await statusOf(scene, hasGenesis);
      expectNobodyBlamed(status, "validator-set");
      expect(found(status, "VALIDATOR_SET_UNUSABLE")[0].problem).to.include("a transition");
      expect(codesOf(status)).to.include("RESTART_UNSAFE");
    }
  },

  async recovered(scene) {
    const { genesis, urls } = scene;
    const firstListed = Math.min(...genesis.config.transitions.qbft.map(({ block }) => block));
    const range = { from: firstListed - 2, to: firstListed + 1 };
    const verification = await verifyNode(urls.North, { genesis, ...range });
    expect(verification).to.include({ headerCount: 4, invalidCount: 0 });
    expect(verification.findings.find(({ code }) => code === "SYNC_NEEDS_OLD_GENESIS")!.path).to.include(
      `${firstListed - 1}`,
    );
    expect((await statusOf(scene)).chain).to.include({ mode: "header", validatorCount: 1 });
  },

  async "account-not-permitted"(scene) {
    const [finding, ...others] = found(await statusOf(scene), "ACCOUNT_NOT_PERMITTED");
    expect(others).to.deep.equal([]);
    expect(finding.problem).to.include(`waits at ${scene.urls.East}`).and.include(scene.addresses.North);
    // Without the validator's list, the pool alone shows it.
    expect(placesOf(await statusOf(scene, true, [scene.urls.East]), "TRANSACTION_PASSED_OVER")).to.deep.equal(
      [finding.path],
    );
  },

  async "shanghai-lacking"(scene) {
    const { urls, addresses } = scene;
    const status = await statusOf(scene);
    expect(status).to.include({ verdict: "degraded", nodesAgree: false });
    expect(placesOf(status, "FORKS_DIFFER")).to.deep.equal([urls.South, urls.West]);
    // One node's headers are enough.
    const alone = await statusOf(scene, false, [urls.North]);
    expect(alone).to.include({ verdict: "degraded", nodesAgree: false });
    expect(placesOf(alone, "FORKS_DIFFER")).to.have.members([addresses.South, addresses.West]);
  },

  async "shanghai-halted"(scene) {
    expectNobodyBlamed(await statusOf(scene), "forks");
    expectNobodyBlamed(await statusOf(scene, false, [scene.urls.North]), "forks");
  },
};

/** It needs the chain's state, which no recording has. */
export async function remedyOf({ urls, genesis, now }: Scene): Promise<string> {
  const nodes = Object.values(urls).map((url) => new RpcClient(url));
  return (await recoverLiveChain(nodes, { genesis, now }, { genesis })).remedy;
}
