import type { Address } from "../../base/address";
import { ENGINE_NAMES, ExtraDataError, type ExtraDataFormat } from "../../consensus/extra-data";
import {
  cliqueSigners,
  detectExtraData,
  genesisExtraData,
  tryDecodeExtraData,
} from "../../consensus/extra-data-formats";
import type { Subject } from "./subject";

/** Checks that extraData is in the layout of the engine that starts the chain, and returns its validators. */
export function checkExtraData({
  root,
  config,
  genesis,
  engines,
  faults,
}: Subject): readonly Address[] | undefined {
  const [first] = engines;
  if (first === undefined || root.isUnread("extraData")) return undefined;
  const { extraData } = genesis.header;
  const format: ExtraDataFormat =
    first.bft.engine === "qbft" && config.has("ibft") ? "ibft1" : first.bft.engine;
  const decoded = tryDecodeExtraData(format, extraData);
  if (!(decoded instanceof ExtraDataError)) return decoded.validators;

  const detected = detectExtraData(extraData);
  const other = detected instanceof ExtraDataError ? undefined : detected;
  // With two engines in conflict, nobody knows which layout is the right one.
  if (other && faults.some(({ code }) => code === "ENGINE_CONFLICT")) return other.validators;

  const isEmpty = extraData === "0x";
  const needsNoList = isEmpty && first.bft.initial.validatorContract !== undefined;
  const validators = other?.validators ?? cliqueSigners(extraData) ?? (needsNoList ? [] : undefined);
  const vanity = other?.vanity.length === 66 ? other.vanity : undefined;
  const name = ENGINE_NAMES[format];
  let problem = `This is not ${name} extraData: ${decoded.reason}`;
  if (isEmpty) problem = `There is no extraData, which ${name} needs`;
  else if (validators)
    problem = `This is in the layout of ${other ? ENGINE_NAMES[other.format] : "Clique"}, not of ${name}`;
  root.report("extraData", {
    code: "EXTRA_DATA_INVALID",
    problem,
    fix: `Make it with "quorate extra-data encode --type ${format}"`,
    repair: validators && { value: genesisExtraData(format, validators, vanity) },
  });
  return validators;
}
