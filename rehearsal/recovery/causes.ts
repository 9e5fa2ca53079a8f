/** The words for a halt's causes that `status` and `recover` share. */
import { type Finding, warning } from "../../base/findings";
import type { Words } from "../../base/words";
import type { LoggedCause } from "../../input/besu-log/halt";

export const CAUSES = {
  contract: {
    problem: "The validator contract gives no validators",
    fix: "No restart helps: every node needs a genesis with a transition",
  },
  transition: {
    problem:
      "The validators refuse the next block for its list of validators, which a transition has changed",
    fix: "No restart helps until every node has a genesis without that transition",
  },
  forks: {
    problem: "The validators follow different forks, so each side refuses the other's block",
    fix: "Give every node the same genesis file, and then restart all validators together",
  },
  "rounds-apart": {
    problem: "Enough validators run, but those that came back are in earlier rounds than the rest",
    fix: "Restart all validators together, which takes them to round 0",
  },
  "no-quorum": {
    problem: "Rounds run out, because too few validators are up and in touch",
    fix: "Check that their nodes run, and have each other as peers",
  },
} as const satisfies Record<LoggedCause, Words>;

/** Above this, too little gas is an unlikely reason for `getValidators()` to fail. */
export const SUSPECT_GAS_LIMIT = 2_000_000n;

export function failingContractWarning(): Finding {
  return warning("RESTART_UNSAFE", {
    problem:
      "Besu does not start while its validator contract fails, so a node that is restarted now stays down, and its RPC with it",
    fix: "Restart none until it has the mended genesis",
  });
}
