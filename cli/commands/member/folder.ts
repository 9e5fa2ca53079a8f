import { InputError } from "../../../base/errors";
import type { NetworkFolderFlag } from "../../flags/network-folder";

/** A trial's chain has stand-ins for the folder's keys, so it says nothing of the real members. */
export function realFolderOf({ folder }: NetworkFolderFlag): string | undefined {
  if (folder?.trialFolder === undefined) return folder?.folder;
  throw new InputError("CONFLICTING_OPTIONS", {
    problem: `The nodes that run here are a trial of ${folder.folder}, under stand-in keys`,
    fix: 'Name a real node with --rpc, or end the trial with "quorate network down"',
  });
}
