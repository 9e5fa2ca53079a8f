require("@nomicfoundation/hardhat-chai-matchers");
require("quorate/hardhat");

module.exports = {
  // Made by: npx quorate genesis create ../allowedAccountsAndValidators.txt --out genesis.json
  quorate: { genesis: "genesis.json" },
};
