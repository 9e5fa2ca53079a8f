/** The keys of a genesis that only some releases read. The others pass over them without a word. */
import { CHANGELOG, type Row, TAGS } from "./row";

const ran = { source: TAGS.source, evidence: "run" } as const;

/** By name in lower case, wherever in the file the key stands. */
export const GENESIS_KEYS: Readonly<Record<string, Row>> = {
  eccurve: { since: "21.1.4", ...ran },
  londonblock: { since: "21.1.6", ...ran },
  validatorcontractaddress: { since: "21.7.3", ...ran },
  validatorselectionmode: { since: "21.7.4", ...ran },
  arrowglacierblock: { since: "21.10.0", ...TAGS },
  startblock: { since: "22.1.0", ...ran },
  grayglacierblock: { since: "22.4.3", ...TAGS },
  mergenetsplitblock: { since: "22.7.0", ...TAGS },
  zerobasefee: { since: "22.7.3", ...ran },
  shanghaitime: { since: "23.1.0", ...ran },
  cancuntime: { since: "23.1.0", ...ran },
  depositcontractaddress: { since: "23.7.0", ...ran },
  praguetime: { since: "24.2.0", ...ran },
  fixedbasefee: { since: "24.5.1", ...ran },
  withdrawalrequestcontractaddress: { since: "24.8.0", ...ran },
  consolidationrequestcontractaddress: { since: "24.10.0", ...ran },
  osakatime: { since: "24.10.0", ...ran },
  xblockperiodmilliseconds: { since: "24.10.0", ...ran },
  xemptyblockperiodseconds: { since: "24.10.0", until: "26.8.1", ...CHANGELOG },
  blobschedule: { since: "25.1.0", ...ran },
  bpo1time: { since: "25.6.0", ...TAGS },
  bpo2time: { since: "25.6.0", ...TAGS },
  bpo3time: { since: "25.6.0", ...TAGS },
  bpo4time: { since: "25.6.0", ...TAGS },
  bpo5time: { since: "25.6.0", ...TAGS },
  amsterdamtime: { since: "25.11.0", ...ran },
  slotnumber: { since: "26.2.0", ...TAGS },
  v5bootnodes: { since: "26.4.0", until: "26.8.0", ...TAGS },
  emptyblockperiodseconds: { since: "26.5.0", source: "#10264", evidence: "run" },
  fixeddifficulty: { since: "26.6.0", ...ran },
  // The changelog lists it under 26.7.0, whose tag does not have it.
  pertxgaslimit: { since: "26.8.0", source: "#10722", evidence: "run" },
  builderdepositrequestcontractaddress: { since: "26.8.0", ...TAGS },
  builderexitrequestcontractaddress: { since: "26.8.0", ...TAGS },
};
