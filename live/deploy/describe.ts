/** A deployment in lines for people. It stands here because the command and the Hardhat scripts both show it. */
import { printable } from "../../base/errors";
import type { Deployment } from "./deploy";
import type { DeployedContract } from "./deployer";
import type { Handover } from "./handover";

export function describeDeployment({
  contracts,
  proxyAdmin,
  upgrader,
  handover,
  file,
  chainId,
}: Deployment): string[] {
  const isRecorded = contracts.some((contract) => "blockNumber" in contract);
  return [
    ...contracts.flatMap(describeContract),
    ...(proxyAdmin ? [`  ProxyAdmin   ${proxyAdmin}`] : []),
    ...(upgrader ? [`  Can upgrade  ${upgrader}`] : []),
    ...(isRecorded ? [`On record in ${file}, for chain ${chainId}.`] : []),
    ...(handover ? ["", ...describeHandover(handover)] : []),
  ];
}

const OUTCOMES = {
  deployed: "deployed",
  unchanged: "already deployed, so nothing was sent",
  "dry-run": "not sent, as this was a dry run",
  unsigned: "written for a wallet, and neither sent nor recorded",
};

function describeContract(deployed: DeployedContract): string[] {
  const { name, contract, status, address } = deployed;
  const title = printable(name === contract ? name : `${name} (${contract})`);
  return [
    `${title}: ${OUTCOMES[status]}`,
    ...(address ? [`  Address      ${address}`] : []),
    ...("blockNumber" in deployed
      ? [`  Block        ${deployed.blockNumber}`, `  Transaction  ${deployed.transactionHash}`]
      : []),
  ];
}

function describeHandover({ reason, transition, command }: Handover): string[] {
  return [
    reason,
    ...(transition ? ["In config.transitions.qbft:", JSON.stringify(transition, null, 2)] : []),
    ...(command ? [`To check it and write it: ${command}`] : []),
  ];
}
