import type { CommandDefinition } from "../../command";
import { addOperationsFlags } from "../../flags/operations";
import { addNodeFlags } from "./flags";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["node"],
    summary: "Serve a simulated chain over HTTP and WebSocket",
    examples: [
      "quorate node",
      "quorate node --genesis network/ --mining period --state chain/",
      "quorate node --besu --genesis genesis.json --rpc-http-api ETH,NET,WEB3,QBFT --min-gas-price 0",
    ],

    flags: {
      "authentication.algorithm": "--rpc-http-authentication-jwt-algorithm",
      "authentication.credentialsFile": "--rpc-http-authentication-credentials-file",
      "authentication.publicKeyFile": "--rpc-http-authentication-jwt-public-key-file",
      corsOrigins: "--allow-origin",
      "limits.evmSeconds": "--evm-timeout",
      "limits.precompileGas": "--precompile-gas-cap",
      stateFolder: "--state",
    },

    configure(command) {
      command.argument("[genesis]", "the same as --genesis");
      addNodeFlags(command);
      addOperationsFlags(command);
    },

    load: () => import("./run"),
  },
];
