/** The `besu` network, from the environment. What is missing or wrong there matters only once that network is chosen. */
import { extendEnvironment } from "hardhat/config";
import { HardhatPluginError } from "hardhat/plugins";
import type { HttpNetworkUserConfig } from "hardhat/types";

const faults: string[] = [];

/** A value that does not fit is kept from Hardhat, which would refuse every network for it, and is never shown. */
function variable(name: string, form: RegExp, wanted: string): string | undefined {
  const value = process.env[name]?.trim() ?? "";
  if (form.test(value)) return value;
  faults.push(`${name} ${value === "" ? "is not set" : "cannot be used"}. Give ${wanted}.`);
  return undefined;
}

const url = variable("BESU_RPC_URL", /^https?:\/\/\S+$/i, "the node's URL, such as http://127.0.0.1:8545");
const key = variable(
  "BESU_PRIVATE_KEY",
  /^(0x)?[\da-f]{64}$/i,
  "the deployer's private key, as 64 hex digits",
);
const chainId = variable("BESU_CHAIN_ID", /^([1-9]\d{0,14}|0x[\da-f]{1,13})$/i, "the chainId of the genesis");

export const besuNetwork: HttpNetworkUserConfig = {
  url: url ?? "",
  accounts: key === undefined ? [] : [`0x${key.slice(-64)}`],
  ...(chainId !== undefined && { chainId: Number(chainId) }),
};

extendEnvironment(({ network }) => {
  if (network.name === "besu" && faults.length > 0)
    throw new HardhatPluginError(
      "quorate",
      ["The besu network is set from the environment.", ...faults].join("\n"),
    );
});
