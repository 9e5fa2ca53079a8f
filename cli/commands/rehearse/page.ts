import { writeFileSafely } from "../../../base/write-file";
import { rehearsalPage } from "../../../rehearsal/report/page";
import type { Rehearsal } from "../../../rehearsal/result";

export async function writePage(
  file: string,
  rehearsal: Rehearsal,
  overwrite: boolean | undefined,
): Promise<void> {
  await writeFileSafely(file, rehearsalPage(rehearsal), { overwrite });
}
