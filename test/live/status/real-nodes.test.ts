import { DIAGNOSES } from "../../support/diagnoses";
import { playScene } from "../../support/node-recordings";
import { stopServing } from "../../support/served-chain";

describe("the diagnosis of what real Besu nodes answered", () => {
  afterEach(stopServing);

  for (const [name, expectDiagnosis] of Object.entries(DIAGNOSES))
    it(`is right for ${name}`, async () => expectDiagnosis(await playScene(name)));
});
