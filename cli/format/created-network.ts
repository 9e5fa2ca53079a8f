import path from "node:path";

import { countOf } from "../../base/count";
import { formatList } from "../../base/format-list";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { formatFork } from "../../consensus/forks";
import { offlineTolerance, quorumSize } from "../../consensus/quorum";
import type { GeneratedBlockchainConfig } from "../../network/blockchain-config/generate";
import type { CreatedNetwork } from "../../network/create/create";
import { otherMachinesOf } from "../../network/hosting/endpoints";
import { shellWord } from "../../network/hosting/readme";
import type { Network } from "../../network/model";
import { formatFields, type Output } from "../output";
import { describeMissingDate, describeProof } from "./new-genesis";
import { formatSome } from "./rules";
import { alignColumns } from "./table";

export function createdNetworkJson({ network, ...rest }: CreatedNetwork, out: string): object {
  const validators = network.genesisValidators.map(({ address }) => address);
  return { folder: out, hash: network.genesisHash, validators, ...rest, network };
}

export function formatCreatedNetwork(
  created: CreatedNetwork,
  out: string,
  colours: Output["colours"],
): string[] {
  const { network, proof } = created;
  const { chain, genesisValidators } = network;
  const count = genesisValidators.length;
  const toDate = 'before it starts, give a network file with "timestamp: 2026-01-01", and --new-genesis';
  return [
    proof ? `${colours.green("The genesis works:")} ${describeProof(proof.blocks)}` : "The genesis is kept.",
    "",
    ...formatNodes(network),
    "",
    ...formatFields([
      [
        "Quorum",
        `${quorumSize(count)} of ${count} at the start; ${offlineTolerance(count) || "none"} may be offline`,
      ],
      ["Genesis hash", network.genesisHash],
      [
        "Chain",
        `id ${chain.chainId}, ${ENGINE_NAMES[chain.consensus]}, ${formatFork(chain.fork)}, a block every ${chain.blockPeriodSeconds} s, ${chain.fees === "free" ? "free gas" : `${chain.fees} fees`}`,
      ],
      ...(proof ? describeMissingDate({ ...proof, engine: chain.consensus, fork: chain.fork }, toDate) : []),
      ...(chain.policyOwnerAddress ? [["Policy owner", `at ${chain.policyOwnerAddress}`] as const] : []),
      ...(network.accounts.length > 0
        ? [["Accounts", formatList(network.accounts.map(({ name }) => name))] as const]
        : []),
    ]),
    "",
    describeFiles(created, out),
    describeStart(network, out),
  ];
}

export function formatBlockchainConfig(
  { hash, validators, isSound, written }: GeneratedBlockchainConfig,
  to: string,
  colours: Output["colours"],
): string[] {
  return [
    isSound
      ? `${colours.green("The genesis boots,")} and its check found no error.`
      : `${colours.yellow("The genesis has errors.")} It is written as Besu would write it; "quorate genesis check" says more.`,
    "",
    "Keys, in the order of extraData:",
    ...formatSome(validators, (address) => address),
    "",
    ...(hash === undefined ? [] : [`Genesis hash  ${hash}`, ""]),
    written.length === 0 ? `${to} is up to date.` : `Wrote ${countOf(written.length, "file")} in ${to}.`,
  ];
}

function formatNodes({ nodes, organisations }: Network): string[] {
  const heading = [
    "Node",
    "Address",
    "Peers reach it at",
    "RPC port",
    organisations.length > 0 ? "Organisation" : "",
  ];
  const rows = nodes.map(({ name, address, enode, ports, organisation = "" }) => [
    name,
    address,
    enode.replace(/.*@/, ""),
    String(ports.rpc),
    organisation,
  ]);
  const [first = "", ...rest] = alignColumns(heading, rows);
  return [`  ${first}`, ...formatSome(rest, (line) => line)];
}

function describeFiles({ written, removed }: CreatedNetwork, out: string): string {
  if (written.length + removed.length === 0) return `${out} is up to date.`;
  const gone = removed.length > 0 ? `, and removed ${removed.length}` : "";
  return `Wrote ${countOf(written.length, "file")} in ${out}${gone}. ${path.join(out, "README.md")} says what to run next.`;
}

function describeStart(network: Network, out: string): string {
  const command = `quorate network up ${shellWord(out)}`;
  return network.nodes.length > 0 && otherMachinesOf(network).length === 0
    ? `To run it on this machine: ${command}`
    : `To try it on this machine, under stand-in keys: ${command} --trial`;
}
