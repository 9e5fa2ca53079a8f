import { stat } from "node:fs/promises";

import type { Address } from "../base/address";
import { ZERO_WORD } from "../base/hex";
import { validatorContractsOf } from "../consensus/rules/rulebook";
import { readFolderChain } from "../network/read/chain";
import { findContracts } from "../rehearsal/contracts";
import type { PlanDocument } from "../rehearsal/plan/document";
import type { Plan } from "../rehearsal/plan/plan";
import { loadPlan, readPlan } from "../rehearsal/plan/read";
import { rehearseOn, type RunOptions } from "../rehearsal/rehearse";
import type { Rehearsal } from "../rehearsal/result";
import { copyLiveChain, type CopyOptions } from "./copy/copy-chain";
import { clientFor, type NodeSource } from "./node-source";

export interface LiveRehearseOptions extends RunOptions, Omit<CopyOptions, "onProgress" | "onConsoleLog"> {
  /** Told of the epoch's headers as they are read. */
  readonly onCopyProgress?: CopyOptions["onProgress"];
}

/**
 * Runs a plan on a copy of a running chain. Nothing is sent to the node.
 * The blocks that it makes have no real hashes, so theirs are given as all zeros.
 * @param plan A plan, or the path of its YAML or JSON file.
 */
export async function rehearseLive(
  node: NodeSource,
  plan: string | PlanDocument,
  options: LiveRehearseOptions = {},
): Promise<Rehearsal> {
  const rpc = clientFor(node);
  const source = await loadPlan(plan);
  const folder = await readFolderChain(options.genesis);
  const copy = await copyLiveChain(
    rpc,
    {
      ...options,
      genesis: folder?.genesis ?? options.genesis,
      targetGasLimits: options.targetGasLimits ?? folder?.targetGasLimits,
      onProgress: options.onCopyProgress,
      onConsoleLog: () => undefined,
    },
    folder?.releases,
  );

  const nodeNames = folder?.nodes ?? copy.nodeNames;
  const { head, rules } = copy.node.chain;
  await head.state.remote?.load(...validatorContractsOf(rules));
  const context = {
    rules,
    head,
    genesisTime: copy.node.chain.genesisTime,
    contracts: findContracts(head, validatorContractsOf(rules)),
    members: options.members ?? [],
    nodeNames,
  };
  await head.state.remote?.load(...accountsNamedIn(readPlan(source, context)));

  // By its path, messages can name lines. A pipe cannot be read twice.
  const isFile = typeof plan === "string" && (await stat(plan)).isFile();
  const written = isFile ? plan : (source.value as PlanDocument);
  return withoutHashes(
    await rehearseOn({ ...copy, nodeNames, released: folder?.released }, written, {
      ...options,
      assumptions: copy.findings,
    }),
  );
}

/** The accounts that a rehearsal looks at outside the EVM. */
export function accountsNamedIn({ steps, contracts }: Plan): Address[] {
  const named = steps.flatMap((step) => {
    if (step.kind === "call") return [step.from, step.to];
    return step.kind === "transition" ? step.transitions.map(({ changes }) => changes.validatorContract) : [];
  });
  const { registry, "validator-config": v1, "validator-config-v2": v2 } = contracts;
  return [...named, registry, v1, v2].filter((address) => address !== undefined);
}

function withoutHashes(rehearsal: Rehearsal): Rehearsal {
  const { start, end, history } = rehearsal;
  return {
    ...rehearsal,
    end: end.number === start.number ? end : { ...end, hash: ZERO_WORD },
    history: {
      ...history,
      *blocks() {
        for (const block of history.blocks()) yield { ...block, hash: ZERO_WORD };
      },
    },
  };
}
