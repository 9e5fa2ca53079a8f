import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";

import { expect } from "chai";

import { downloadRelease } from "../../besu/download";
import { findBesu } from "../../besu/find";
import { besuFrom } from "../../cli/options/besu";
import { Output } from "../../cli/output";
import { BESU } from "../../network/hosting/releases";
import { scratchFolder } from "../support/cli";
import { refusalOf } from "../support/created-network";
import { scriptAt, withVariables } from "../support/local-network";

const printing = (text: string, file = path.join(scratchFolder(), "bin", "besu")) =>
  scriptAt(file, `echo '${text}'`);
const besuOf = (version: string, file?: string) =>
  printing(`besu/v${version}/linux-x86_64/openjdk-java-25`, file);

describe("finding Besu", () => {
  const setVariables = withVariables();
  beforeEach(() =>
    setVariables({ QUORATE_BESU: undefined, XDG_CACHE_HOME: scratchFolder(), PATH: scratchFolder() }),
  );

  it("takes the given program or folder, then QUORATE_BESU, then the path, then the cache", async () => {
    const versionOf = async (given?: string) => (await findBesu(given)).version;
    besuOf(
      "26.1.0",
      path.join(process.env.XDG_CACHE_HOME!, "quorate", `besu-${BESU.version}`, "bin", "besu"),
    );
    expect(await versionOf()).to.equal("26.1.0");
    setVariables({ PATH: path.dirname(besuOf("26.2.0")) });
    expect(await versionOf()).to.equal("26.2.0");
    setVariables({ QUORATE_BESU: besuOf("26.4.0") });
    expect(await versionOf()).to.equal("26.4.0");
    expect(await versionOf(besuOf("26.5.0"))).to.equal("26.5.0");
    expect(await versionOf(path.join(besuOf("26.6-develop-1a2b3c4"), "..", ".."))).to.equal("26.6.0");
  });

  it("says in two lines how to get it, and does not fall back from one that was named", async () => {
    const { code, message } = await refusalOf(findBesu());
    expect(code).to.equal("BESU_NOT_FOUND");
    expect(message.split("\n")).to.have.length(2);
    expect(message).to.include("`downloadBesu: true`");

    setVariables({ PATH: path.dirname(besuOf("26.2.0")), QUORATE_BESU: "/nowhere/besu" });
    expect((await refusalOf(findBesu())).message).to.include('QUORATE_BESU names "/nowhere/besu"');
    expect((await refusalOf(findBesu(printing("geth 1.16")))).message).to.include("does not seem to be Besu");
  });

  it("names a Java that is too old or missing", async () => {
    // What Besu 26.8.0's start script prints, and Java 17 itself when it is given Besu's classes.
    const complaints = {
      "Java version must be at least 25 (detected: 17)": "Java 17 is too old",
      "java.lang.UnsupportedClassVersionError: org/hyperledger/besu/Besu has been compiled by a more recent version of the Java Runtime (class file version 69.0), this version of the Java Runtime only recognizes class file versions up to 61.0":
        "Java 17 is too old",
      "ERROR: JAVA_HOME is set to an invalid directory: /nowhere": "finds no Java",
    };
    for (const [complaint, words] of Object.entries(complaints)) {
      const { code, message } = await refusalOf(findBesu(printing(complaint)));
      expect(code).to.equal("JAVA_UNSUITABLE");
      expect(message).to.include(words).and.include("Java 25");
    }
  });
});

describe("downloading Besu", () => {
  const setVariables = withVariables();
  const server = createServer((request, response) => answer(request, response));
  let answer: RequestListener;
  let bytes: Buffer;
  let url: string;
  const sha256Of = (content: Buffer) => createHash("sha256").update(content).digest("hex");
  const archive = () => ({ version: BESU.version, url, sha256: sha256Of(bytes) });
  const cached = () => readdirSync(path.join(process.env.XDG_CACHE_HOME!, "quorate"));

  before(async () => {
    const folder = scratchFolder();
    besuOf(BESU.version, path.join(folder, `besu-${BESU.version}`, "bin", "besu"));
    bytes = execFileSync("tar", ["-czf", "-", "-C", folder, `besu-${BESU.version}`]);
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/secret/besu.tar.gz`;
  });
  beforeEach(() => setVariables({ XDG_CACHE_HOME: scratchFolder(), QUORATE_BESU_URL: url }));
  after(() => server.close().closeAllConnections());

  it("follows a redirect, shows progress, and is not needed again", async () => {
    answer = ({ url: asked }, response) =>
      asked === "/moved" ? response.end(bytes) : response.writeHead(302, { location: "/moved" }).end();
    const progress: number[][] = [];
    const [program, same] = await Promise.all([
      downloadRelease(archive(), (...step) => progress.push(step)),
      downloadRelease(archive()),
    ]);
    expect([same, cached()]).to.deep.equal([program, [`besu-${BESU.version}`]]);
    expect(progress.at(-1)).to.deep.equal([bytes.length, bytes.length]);

    answer = (_, response) => response.writeHead(500).end();
    expect(await besuFrom({ downloadBesu: true }, new Output(false))).to.deep.equal({
      program,
      version: BESU.version,
    });
  });

  it("holds a mirror to the pinned checksum", async () => {
    answer = (_, response) => response.end(bytes);
    const { code, message } = await refusalOf(besuFrom({ downloadBesu: true }, new Output(false)));
    expect([code, cached()]).to.deep.equal(["DOWNLOAD_FAILED", []]);
    expect(message).to.include(BESU.archiveSha256).and.include(sha256Of(bytes));
  });

  it("keeps nothing of a download that is refused, cut short or no archive", async () => {
    const text = Buffer.from("no archive");
    const faults: [RequestListener, string][] = [
      [(_, response) => response.writeHead(404).end(), "status 404"],
      [
        (_, response) =>
          response.writeHead(200, { "content-length": 99 }).write(text, () => response.destroy()),
        "could not be downloaded",
      ],
      [(_, response) => response.end(text), "could not be unpacked"],
    ];
    for (const [listener, words] of faults) {
      answer = listener;
      const { code, message } = await refusalOf(downloadRelease({ ...archive(), sha256: sha256Of(text) }));
      expect([code, cached()]).to.deep.equal(["DOWNLOAD_FAILED", []]);
      expect(message).to.include(words).and.not.include("secret");
    }
  });

  it("happens only when it is asked for, and not beside a named Besu", async () => {
    expect(await besuFrom({}, new Output(false))).to.equal(undefined);
    const both = besuFrom({ onBesu: "besu", downloadBesu: true }, new Output(false));
    expect((await refusalOf(both)).code).to.equal("BAD_USAGE");
  });
});
