/**
 * Every error and finding code, with what it means. A code that several subjects raise stands under the most general.
 * The meanings are the manual's text: "npm run pins" makes docs/codes.md and the checkers' tables from them.
 */
import { BESU_CODES } from "./besu";
import { DOCTOR_CODES } from "./doctor";
import { GENESIS_CODES } from "./genesis";
import { GENESIS_CHECK_CODES } from "./genesis-check";
import { INPUT_CODES } from "./input";
import { KEYS_CODES } from "./keys";
import { LIVE_CODES } from "./live";
import { NETWORK_CODES } from "./network";
import { NETWORK_CHECK_CODES } from "./network-check";
import { POLICIES_CODES } from "./policies";
import { PREDEPLOY_CODES } from "./predeploy";
import { REHEARSAL_CODES } from "./rehearsal";
import { SERVER_CODES } from "./server";
import { SETS_CODES } from "./sets";
import { SIMULATOR_CODES } from "./simulator";
import { STATUS_CODES } from "./status";
import { STORAGE_CODES } from "./storage";
import { TEMPLATES_CODES } from "./templates";
import { VERIFY_CODES } from "./verify";
import { WRITES_CODES } from "./writes";

export const CODES = {
  "Files, values and options": INPUT_CODES,
  "Keys and passwords": KEYS_CODES,
  "Contracts' storage": STORAGE_CODES,
  "Lists of validators, and their contracts": SETS_CODES,
  "Policies and proposals": POLICIES_CODES,
  "Making, comparing and changing a genesis": GENESIS_CODES,
  "Compiling, calling and predeploying a contract": PREDEPLOY_CODES,
  "Checking a genesis": GENESIS_CHECK_CODES,
  "The simulator": SIMULATOR_CODES,
  "Making a network or an organisation": NETWORK_CODES,
  "Checking a network's folder": NETWORK_CHECK_CODES,
  Templates: TEMPLATES_CODES,
  "Rehearsals, plans and recovery": REHEARSAL_CODES,
  "Reading a running chain": LIVE_CODES,
  "Watching a chain": STATUS_CODES,
  "Examining every node": DOCTOR_CODES,
  "Verifying headers": VERIFY_CODES,
  "Changing a running chain": WRITES_CODES,
  "Besu's releases, and running it": BESU_CODES,
  "The node and the operations service": SERVER_CODES,
};

type Subject = keyof typeof CODES;

/** Stable across releases. */
export type Code = { [Name in Subject]: keyof (typeof CODES)[Name] }[Subject];
