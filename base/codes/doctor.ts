export const DOCTOR_CODES = {
  FORKS_DIFFER:
    "Nodes have different fork schedules, so they part at a fork or at a transaction that needs it.",
  VALIDATOR_CUT_OFF: "A validator's peers do not join it to a quorum of validators, so it can take no part.",
};
