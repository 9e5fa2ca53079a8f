/** `DEPLOY_OWNER=0x… npx hardhat run scripts/deploy-registry.ts --network besu`. See docs/deploying.md. */
import { runDeployment, setting } from "./run";

runDeployment({ kind: "registry", owner: setting("owner") });
