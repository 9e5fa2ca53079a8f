import { countOf, formatNumber } from "../../../base/count";
import { type ListedMember, listMembers, type MemberList } from "../../../live/members/list";
import type { RpcFlags } from "../../flags/rpc";
import { alignColumns } from "../../format/table";
import { contractAddressFrom, requireRpc } from "../../options/rpc";
import { barForEach, type Output } from "../../output";
import { realFolderOf } from "./folder";

const KEEPERS: Readonly<Record<MemberList["keeper"], string>> = {
  header: "chosen by header votes",
  allowlist: "in the allowlist",
  consortium: "in a ConsortiumValidators contract",
};

export async function run(
  _words: readonly string[],
  flags: RpcFlags & { readonly genesis?: string },
  output: Output,
): Promise<0 | 1> {
  const network = realFolderOf(flags);
  const list = await listMembers(await requireRpc(flags), {
    ...{ network, genesis: flags.genesis, contractAddress: contractAddressFrom(flags) },
    onProgress: barForEach("Copying the chain", output),
  });
  const unchecked = network === undefined ? " Peers and permissions were not compared: give --network." : "";
  output.result(list, () => [
    ...alignColumns(
      ["Member", "Policy owner", "Node", "Address", "On the chain", "In the folder"],
      list.members.flatMap(rowsOf),
    ),
    "",
    `At block ${formatNumber(list.block)} the validators are ${KEEPERS[list.keeper]}. ${list.hasDrift ? "The places have drifted apart." : "Nothing has drifted."}${unchecked}`,
  ]);
  output.report(list.findings);
  return list.hasDrift ? 1 : 0;
}

function rowsOf({ name, nodes, accounts }: ListedMember): string[][] {
  const member = [name, accounts ? countOf(accounts.length, "account") : "-"];
  const rows = nodes.map((node) => [
    node.name === node.address ? "-" : node.name,
    node.address,
    node.seat === "none" ? "-" : node.seat,
    node.isInFolder ? node.role : "-",
  ]);
  return (rows.length > 0 ? rows : [["-", "-", "-", "-"]]).map((row, at) => [
    ...(at === 0 ? member : ["", ""]),
    ...row,
  ]);
}
