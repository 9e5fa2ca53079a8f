/** The action, value by value. The page's script makes what is signed from this text: see browser/read.ts. */
import { AbiCoder, FunctionFragment, type ParamType } from "ethers/abi";

import { type Markup, markup } from "../../../rehearsal/report/markup";
import { OWNER_ABI, RUN_BATCH_SIGNATURE } from "../owner";
import { formatTime } from "../rehearse";
import type { ProposalReview, ReviewedCall } from "../review";

export interface DecodedCall {
  readonly fragment: FunctionFragment;
  readonly args: readonly unknown[];
}

/** Nothing for a plain payment, or for calldata that the review could not decode. */
export function decodeCall({ data, meaning: { change, signature } }: ReviewedCall): DecodedCall | undefined {
  const fragment = change
    ? OWNER_ABI.getFunction(data.slice(0, 10))
    : signature && FunctionFragment.from(signature);
  if (!fragment) return undefined;
  return { fragment, args: AbiCoder.defaultAbiCoder().decode(fragment.inputs, `0x${data.slice(10)}`) };
}

export function exactAction({ id, proposal, calls, isBatch }: ProposalReview): Markup {
  const { chainId, owner, salt, action } = proposal;
  return markup`<dl class="fields">${[
    field("Proposal", "id", id),
    field("Chain id", "chainId", chainId),
    field("Policy owner", "owner", owner),
    salt !== undefined && field("Salt of the network", "salt", salt),
    field("Expires", "expiry", formatTime(action.expiry)),
    field("Nonce", "nonce", action.nonce),
    field("Version of the rules", "policyVersion", action.policyVersion),
    isBatch && field("All or none, through", "batch", RUN_BATCH_SIGNATURE),
  ]}</dl>
${calls.map((call, index) => markup`<h3>${isBatch ? `Call ${index + 1}` : "The call"}</h3>${exactCall(call)}`)}`;
}

function exactCall(call: ReviewedCall): Markup {
  const decoded = decodeCall(call);
  const args = decoded?.fragment.inputs.map((type, index) =>
    field(
      type.name.replace(/^_/, "") || `Argument ${index + 1}`,
      "argument",
      formatValue(type, decoded.args[index]),
    ),
  );
  return markup`<dl class="fields call">${[
    field("To", "target", call.target),
    field("Payment in wei", "value", call.value),
    decoded && field("Function", "function", decoded.fragment.format()),
    args,
    !call.meaning.isDecoded && field("Calldata", "data", call.data),
  ]}</dl>`;
}

function field(label: string, name: string, value: string | number | bigint): Markup {
  return markup`<dt>${label}</dt><dd><code data-field="${name}">${String(value)}</code></dd>\n`;
}

/** As browser/encode.ts reads it. A string is spelt in visible ASCII, so that no two look alike. */
export function formatValue(type: ParamType, value: unknown): string {
  const parts = Array.isArray(value) ? Array.from<unknown>(value) : [];
  if (type.isArray()) return `[${parts.map((item) => formatValue(type.arrayChildren, item)).join(", ")}]`;
  if (type.isTuple()) {
    const fields = type.components.map(
      (part, index) => `${part.name && `${part.name}: `}${formatValue(part, parts[index])}`,
    );
    return `(${fields.join(", ")})`;
  }
  if (type.type !== "string") return String(value).toLowerCase();
  const spell = (character: string): string => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`;
  return `"${String(value).replace(/[^ -~]|["\\]/gu, spell)}"`;
}
