/** The files that a network is made from, and those of a network that somebody else made. */
import { expect } from "chai";

import { type Finding, formatFinding } from "../../base/findings";
import { readBlockchainConfig } from "../../network/blockchain-config/read";
import { checkNetwork } from "../../network/check/check";
import { planNetwork } from "../../network/create/create";
import { readNetworkDescription } from "../../network/describe/read";
import { readCryptogen } from "../../network/org/cryptogen";
import { formatPublicFile, readOrganisation } from "../../network/org/public-file";
import { parseEnode } from "../../network/read/enode";
import { validateTemplate } from "../../network/template/validate";
import { enode, Folder } from "../network/check/folders";
import { assertPlainMessage, fuzz, refuse } from "../support/fuzz";
import * as files from "../support/network-files";

function assertPlain(findings: readonly Finding[]): void {
  findings.map(formatFinding).forEach(assertPlainMessage);
}

describe("fuzzing", () => {
  const folder = new Folder();
  const saved = (name: string, text: string): string => folder.write(name, text).path(name);

  fuzz("a network file or an inventory gives the addresses that it holds", {
    samples: [files.NETWORK.replace(/^#.*\n/gm, ""), files.SMALL_NETWORK, files.INVENTORY],
    runs: 100,
    async check(text) {
      const { description, findings } = await readNetworkDescription(saved("network.yaml", text));
      assertPlain(findings);
      for (const address of Object.keys(description.alloc ?? {}))
        expect(text.toLowerCase().replace(/\p{Cf}/gu, "")).to.include(address.slice(2));
    },
  });

  fuzz("a network that is accepted has no two services on one port", {
    samples: [files.SMALL_NETWORK],
    runs: 30,
    async check(text) {
      const checked = await readNetworkDescription(saved("network.yaml", text));
      const { created } = await planNetwork({ out: folder.path("never-written") }, { checked });
      assertPlain(created.findings);
      const ports = created.network.nodes.flatMap((node) => Object.values(node.ports));
      expect(new Set(ports).size).to.equal(ports.length);
    },
  });

  fuzz("Besu's input gives findings that can be shown", {
    samples: [files.BLOCKCHAIN_CONFIG],
    runs: 100,
    check: async (text) => assertPlain((await readBlockchainConfig(saved("config.json", text))).findings),
  });

  fuzz("a cryptogen list gives names that are safe in a path", {
    samples: [files.CRYPTOGEN],
    words: ["{{.Prefix}}", "{{", "..", "CommonName"],
    runs: 100,
    async check(text) {
      for (const { name, nodes } of await readCryptogen(saved("list.yaml", text)))
        for (const each of [name, ...nodes.map((node) => node.name)]) expect(each).to.match(/^\w[\w.-]*$/);
    },
  });

  fuzz("an organisation's public file survives formatting", {
    samples: [files.ORGANISATION],
    runs: 100,
    async check(text) {
      const organisation = await readOrganisation(saved("a.json", text));
      expect(await readOrganisation(saved("b.json", formatPublicFile(organisation)))).to.deep.equal(
        organisation,
      );
    },
  });

  async function validate(template: string, bindings: string): Promise<void> {
    const { valid, preview, findings } = await validateTemplate({
      template: saved("template.json", template),
      bindingsFile: saved("bindings.yaml", bindings),
    });
    assertPlain(findings);
    expect((valid ? preview : refuse())?.validators).to.have.length.above(0);
  }
  const template = files.TEMPLATE.replace('"contract"', '"header"');
  fuzz("a template that is valid gives a network", {
    samples: [template],
    words: ["${", "${north.id}", "${chainId}", "pattern", "node"],
    runs: 30,
    check: (text) => validate(text, files.BINDINGS),
  });
  fuzz("bindings that are valid give a network", {
    samples: [`# Who runs what, and where the ether goes\n${files.BINDINGS}`],
    words: ["generate", "variableName"],
    runs: 30,
    check: (text) => validate(template, text),
  });

  fuzz("an enode is one to URL too", {
    samples: [
      enode(0, "192.0.2.1:30303?discport=0"),
      enode(1, "[2001:db8::1]:1"),
      enode(2, "a.example:65535"),
    ],
    runs: 300,
    check(text) {
      const parsed = parseEnode(text);
      const { publicKey, port } = typeof parsed === "string" ? refuse(parsed) : parsed;
      const url = new URL(text);
      expect([`0x${url.username.toLowerCase()}`, Number(url.port)]).to.deep.equal([publicKey, port]);
    },
  });

  for (const name of ["compose.yaml", ".env", "Dockerfile", "node/start.sh", "node/config.toml"] as const) {
    const network = new Folder(files.CONTAINER_FILES);
    const save = (file: string, text: string) =>
      network.write(file, file === "compose.yaml" ? files.COMPOSE_MOUNTS + text : text);
    save("compose.yaml", files.CONTAINER_FILES["compose.yaml"]);
    fuzz(`a network's ${name} gets findings, whatever it holds`, {
      samples: [files.CONTAINER_FILES[name]],
      words: ["${", "$(", "`", "<<", "${A:-", "\\\n"],
      runs: 15,
      async check(text) {
        const { findings, nodes } = await checkNetwork(save(name, text).root, { environment: {} });
        assertPlain(findings);
        if (nodes[0]?.isValidator !== true) refuse();
      },
    });
  }
});
