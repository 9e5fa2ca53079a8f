/** `DEPLOY_OWNER=0x… npx hardhat run scripts/deploy-validator-config.ts --network besu`. See docs/deploying.md. */
import { runDeployment, setting } from "./run";

runDeployment({ kind: "validator-config", owner: setting("owner"), inbound: setting("inbound") });
