import { fetchTally } from "../../../live/header-vote";
import { requireRpc } from "../../options/rpc";
import { guardOptionsFrom } from "../../options/write";
import { formatFields, type Output } from "../../output";
import { tallyFields } from "./format";
import type { Flags } from "./voters";

export async function run(_: readonly string[], flags: Flags, output: Output): Promise<0> {
  const counted = await fetchTally(await requireRpc(flags), await guardOptionsFrom(flags, output));
  output.result(counted, () => formatFields(tallyFields(counted)));
  return 0;
}
