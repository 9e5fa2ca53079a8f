/** Every error and finding code, by subject, with what it means. docs/codes.md is made from this. */
import { BESU_CODES } from "./besu";
import { COMMAND_CODES } from "./command";
import { CONSENSUS_CODES } from "./consensus";
import { GENESIS_CODES } from "./genesis";
import { GENESIS_CHECK_CODES } from "./genesis-check";
import { INPUT_CODES } from "./input";
import { LIVE_CODES } from "./live";
import { NETWORK_CODES } from "./network";
import { NETWORK_CHECK_CODES } from "./network-check";
import { POLICIES_CODES } from "./policies";
import { REHEARSAL_CODES } from "./rehearsal";
import { SERVER_CODES } from "./server";
import { SETS_CODES } from "./sets";
import { SIMULATOR_CODES } from "./simulator";
import { STATUS_CODES } from "./status";
import { STORAGE_CODES } from "./storage";
import { TEMPLATES_CODES } from "./templates";
import { WRITES_CODES } from "./writes";

export const CODES = {
  "Files, values and options": INPUT_CODES,
  "Contracts' storage": STORAGE_CODES,
  "Headers, releases and committees": CONSENSUS_CODES,
  "Lists of validators": SETS_CODES,
  "Policies and proposals": POLICIES_CODES,
  "Making and changing a genesis": GENESIS_CODES,
  "Checking a genesis": GENESIS_CHECK_CODES,
  "The simulator": SIMULATOR_CODES,
  "Making a network or an organisation": NETWORK_CODES,
  "Checking a network's folder": NETWORK_CHECK_CODES,
  Templates: TEMPLATES_CODES,
  "Rehearsals, plans and recovery": REHEARSAL_CODES,
  "Reading a running chain": LIVE_CODES,
  "Watching and verifying a chain": STATUS_CODES,
  "Changing a running chain": WRITES_CODES,
  "Real Besu": BESU_CODES,
  "The node and the operations service": SERVER_CODES,
  "The command": COMMAND_CODES,
};

type Subject = keyof typeof CODES;

/** Stable across releases. */
export type Code = { [Name in Subject]: keyof (typeof CODES)[Name] }[Subject];
