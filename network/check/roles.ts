import type { FolderNode } from "../read/hosts";
import type { Chain } from "./chains";

/** Names that say that a node makes no blocks. */
export const FOLLOWER = /rpc|boot|member|archive|observer|explorer|full|reader|writer|non-?valid/i;

/** Whether a node makes blocks, will once it is admitted, or may for all that the files tell. */
export function mayValidate({ name, identity, recorded }: FolderNode, { genesis }: Chain): boolean {
  if (identity && genesis?.validators?.includes(identity.address)) return true;
  if (recorded) return recorded.role === "validator";
  const isKnownNotTo = identity !== undefined && genesis?.validators !== undefined && !/valid/i.test(name);
  return !isKnownNotTo && !FOLLOWER.test(name);
}
