export const DOCTOR_CODES = {
  FORKS_DIFFER:
    "Nodes have different fork schedules, so they part at a fork or at a transaction that needs it.",
  NOT_A_REPORT: "The file is not one that `doctor --report` wrote.",
  NOT_CHECKED: "Something could not be checked. The message says what would let it be.",
  REPORT_ALTERED: "A node's report has been changed since it was signed, so it is not used.",
  REPORT_STALE: "A node's report is more than a day old, or is dated ahead, so it is not used.",
  VALIDATOR_CUT_OFF: "A validator's peers do not join it to a quorum of validators, so it can take no part.",
};
