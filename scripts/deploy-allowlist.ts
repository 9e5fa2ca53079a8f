/** `DEPLOY_LIST=members.csv npx hardhat run scripts/deploy-allowlist.ts --network besu`. See docs/deploying.md. */
import { fileOrExample, runDeployment } from "./run";

runDeployment({ kind: "allowlist", list: fileOrExample("list", "allowedAccountsAndValidators.txt") });
