require("@nomicfoundation/hardhat-chai-matchers");
require("quorate/hardhat");
const { TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD } = require("hardhat/builtin-tasks/task-names");
const { subtask } = require("hardhat/config");
const { version } = require("solc/package.json");

// Optional: compiles with the solc package, so that Hardhat downloads no compiler.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, async () => ({
  compilerPath: require.resolve("solc/soljson.js"),
  isSolcJs: true,
  version,
  longVersion: version,
}));

module.exports = {
  solidity: { version, settings: { evmVersion: "prague" } },
  // Made by "npm run genesis".
  quorate: { genesis: "genesis.json" },
};
