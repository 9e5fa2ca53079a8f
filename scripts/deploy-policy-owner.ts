/** `DEPLOY_CONSORTIUM=ours.yaml npx hardhat run scripts/deploy-policy-owner.ts --network besu`. See docs/deploying.md. */
import { fileOrExample, runDeployment } from "./run";

runDeployment({
  kind: "policy-owner",
  consortium: fileOrExample("consortium", "consortium/consortium.yaml"),
});
