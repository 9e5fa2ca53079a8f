import { expect } from "chai";
import { getBytes } from "ethers";
import fc from "fast-check";

import {
  formatIp,
  isInboundAddress,
  parseIp,
  parseIpPort,
} from "../../precompiles/validator-config/endpoints";
import { ownVector } from "../support/vectors";

describe("validator endpoints", () => {
  it("gives the recorded verdict on every string", () => {
    for (const { input, inbound, outbound, egress, hostname } of ownVector("validator-config/addresses.json")
      .cases) {
      expect(
        [
          isInboundAddress(input, "ip-only"),
          isInboundAddress(input, "ip-or-hostname"),
          parseIpPort(input) !== undefined,
          parseIp(input) !== undefined,
        ],
        JSON.stringify(input),
      ).to.deep.equal([
        inbound === "accept",
        inbound === "accept" || hostname === true,
        outbound === "accept",
        egress === "accept",
      ]);
    }
  });

  it("reads the bytes of IPv6, in full and as it spells them", () => {
    const groups = fc.array(fc.constantFrom("0", "0", "0", "1", "00aB", "db80"), {
      minLength: 8,
      maxLength: 8,
    });
    const property = fc.property(groups, (each) => {
      const ip = parseIp(each.join(":"))!;
      expect(ip).to.deep.equal(getBytes(`0x${each.map((group) => group.padStart(4, "0")).join("")}`));
      expect(parseIp(formatIp(ip))).to.deep.equal(ip);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("leaves out the first of the longest runs of zeros, and never a single one", () => {
    expect(formatIp(parseIp("2001:DB8:0:0:1:0:0:1")!)).to.equal("2001:db8::1:0:0:1");
    expect(formatIp(parseIp("2001:db8::1:1:1:1:1")!)).to.equal("2001:db8:0:1:1:1:1:1");
  });

  it("gives a dotted tail only to an IPv4-mapped address", () => {
    expect(formatIp(parseIp("0:0:0:0:0:FFFF:102:304")!)).to.equal("::ffff:1.2.3.4");
    expect(formatIp(parseIp("::1.2.3.4")!)).to.equal("::102:304");
  });
});
