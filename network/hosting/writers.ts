import type { NetworkWriter } from "../model";
import { ansibleFiles } from "./ansible";
import { composeFiles } from "./compose";
import { hardhatFiles } from "./hardhat";
import { monitoringFiles } from "./monitoring";
import { readmeFiles } from "./readme";

/** Everything that runs a network or connects to it. */
export const HOSTING_WRITERS: readonly NetworkWriter[] = [
  ...[composeFiles, ansibleFiles, monitoringFiles].map(onlyWithNodes),
  hardhatFiles,
  readmeFiles,
];

/** A network whose validators are all given by address has nothing to run. */
function onlyWithNodes(write: NetworkWriter): NetworkWriter {
  return (network) => (network.nodes.length === 0 ? [] : write(network));
}
