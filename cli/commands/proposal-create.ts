import type { CommandDefinition } from "../command";
import type { ActionFlags } from "../proposal-action";
import { ownerFrom } from "../proposal-flags";
import { addGuardFlags, collect, type GuardFlags, guardOptionsFrom, requireRpc } from "../write-flags";

interface Options extends ActionFlags, GuardFlags {
  readonly owner?: string;
  readonly out?: string;
  readonly force?: boolean;
  readonly expires?: string;
  readonly nonce?: string;
}

export const command: CommandDefinition<Options> = {
  path: ["proposal", "create"],
  summary: "Rehearse an action of a policy owner, and write it to a file for the members to approve",
  examples: [
    "quorate proposal create --to registry commitValidatorCommittee --out commit.json --rpc http://127.0.0.1:8545",
    "quorate proposal create --add-organisation West --add-member West.admin=0x… --out west.json --rpc http://127.0.0.1:8545",
    'quorate proposal create --rule "validators=MAJORITY Admins" --out rule.json --rpc http://127.0.0.1:8545',
  ],

  configure(command) {
    command
      .argument("[function]", "a function of one of quorate's contracts, or a whole signature")
      .argument("[arguments...]", "its arguments; a list as [a, b], a BLS key whole")
      .option("--owner <address>", "the policy owner (default: 0x…7779)")
      .option("-o, --out <file>", "where to write the proposal")
      .option("--force", "replace that file if it has other content")
      .option("--expires <when>", "a length of time such as 12h, or a date with its zone (default: 7d)")
      .option("--nonce <number>", "tells it apart from an equal proposal (default: the lowest that is free)");
    addGuardFlags(command)
      .optionsGroup("A call:")
      .option("--to <target>", "an address, or allowlist, registry, validator-config or validator-config-v2")
      .option("--data <hex>", "calldata, in place of a function")
      .option("--value <amount>", "paid from the policy owner's balance")
      .optionsGroup("Or a change of membership (each may be repeated):")
      .option(
        "--add-organisation <name>",
        "its policies are those of --policy (default: Admins, any one admin)",
        collect,
      )
      .option("--remove-organisation <name>", "with its members", collect)
      .option(
        "--add-member <org.role=address>",
        "also changes a member's roles; join several with +",
        collect,
      )
      .option("--remove-member <address>", "", collect)
      .optionsGroup("Or a change of policies, which voids other open proposals (each may be repeated):")
      .option("--rule <kind=rule>", "for validators, membership or policies", collect)
      .option("--policy <org/name=rule>", 'an organisation\'s named policy; "none" deletes it', collect)
      .optionsGroup("Options:");
  },

  async run(words, flags, output) {
    const { InputError } = await import("../../base/errors");
    const { parseWholeNumber } = await import("../../input/units");
    const { inRange, MAX_WEI } = await import("../../sets/option-checks");
    const { writeProposal } = await import("../../live/proposals/file");
    const { createProposal } = await import("../../live/proposals/operations");
    const { OwnerView } = await import("../../live/proposals/owner");
    const { changeOf, tryAction } = await import("../../live/proposals/rehearse");
    const { reviewProposal } = await import("../../live/proposals/review");
    const { guard } = await import("../../live/write/guard");
    const { formatProposal, proposalJson } = await import("../format/proposal");
    const { actionFrom, parseExpiry } = await import("../proposal-action");

    const out = flags.dryRun ? undefined : flags.out;
    if (!out && !flags.dryRun)
      throw new InputError("BAD_USAGE", { problem: "Name the proposal's file with --out, or add --dry-run" });
    const rpc = await requireRpc(flags);
    const view = await OwnerView.open(rpc, await ownerFrom(flags.owner));
    const { action, functions } = await actionFrom(rpc, await view.consortium(), words, flags);
    // The last block of a quiet chain can be old, and a simulated chain can be ahead of the clock.
    const expiry = parseExpiry(
      flags.expires ?? "7d",
      Math.max(view.timestamp, Math.floor(Date.now() / 1000)),
    );
    const nonce =
      flags.nonce === undefined
        ? undefined
        : inRange("nonce", parseWholeNumber(flags.nonce, "--nonce"), 0n, MAX_WEI);
    const proposal = await createProposal(rpc, { owner: view.address, action, expiry, nonce });

    const review = await reviewProposal(rpc, proposal, functions);
    output.report(await tryAction(rpc, review));
    // Writing a file commits nobody, so a thin margin is put to the approvers instead.
    const rehearsal = await guard(rpc, changeOf(review), {
      ...(await guardOptionsFrom(flags, output)),
      assumeYes: true,
    });
    if (out) await writeProposal(out, proposal, { overwrite: flags.force });
    output.result({ ...proposalJson(review), rehearsal, file: out ?? null }, () =>
      formatProposal(review, rehearsal, out ? ["Written", out] : ["Not written", "This was a dry run."]),
    );
    return 0;
  },
};
