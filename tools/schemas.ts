/** `npm run schemas`: writes the JSON Schemas of a network file and of a plan, from their readers. */
import { writeFileSync } from "node:fs";

import { packagePath } from "../base/package";
import { formatSchema } from "../input/document/schema";
import { networkReader } from "../network/describe/read";
import { PLAN_SCHEMA } from "../rehearsal/plan/read";

export const SCHEMAS = {
  "network.schema.json": formatSchema(
    "quorate network file",
    "What quorate network create reads. Paths start from this file's folder.",
    networkReader(".").schema,
  ),
  "plan.schema.json": formatSchema(
    "quorate plan",
    "What quorate rehearse and quorate apply read.",
    PLAN_SCHEMA,
  ),
};

if (require.main === module)
  for (const [file, text] of Object.entries(SCHEMAS)) writeFileSync(packagePath(file), text);
