/** Which certificates an organisation's folder lacks. A key stays for good; a certificate is issued again when it no longer fits. */
import { createPrivateKey, X509Certificate } from "node:crypto";
import { isIP } from "node:net";

import { InputError } from "../../base/errors";
import { type CertificateRequest, createAuthority, issueCertificate, newTlsKey } from "./certificates";
import type { OrganisationFolder } from "./folder";
import { ORGANISATION_PATHS } from "./organisation";
import type { NodeRequest } from "./request";

interface TlsPaths {
  readonly certificate: string;
  readonly key: string;
}

const RENEWAL_MILLISECONDS = 30 * 24 * 3_600_000;
const LOOPBACK = ["localhost", "127.0.0.1", "::1"];

export class TlsFiles {
  private constructor(
    private readonly folder: OrganisationFolder,
    private readonly organisation: string,
    /** In PEM form. */
    readonly authority: string,
    private readonly now: Date,
  ) {}

  static async open(folder: OrganisationFolder, organisation: string, now: Date): Promise<TlsFiles> {
    const paths = ORGANISATION_PATHS.authority;
    const found = await readCertificate(folder, paths.certificate);
    if (found && !isDue(found, now)) return new TlsFiles(folder, organisation, found.toString(), now);
    // With the same name and key, a renewed authority still vouches for what it has issued.
    const key = found ? await authorityKey(folder, found) : await keyAt(folder, paths.key);
    const certificate = await createAuthority(organisation, key, now);
    folder.put(paths.certificate, certificate);
    return new TlsFiles(folder, organisation, certificate, now);
  }

  provideClient(): Promise<void> {
    return this.provide(ORGANISATION_PATHS.client, { commonName: `${this.organisation} operator` });
  }

  provideServer({ name, host, alternativeNames }: NodeRequest): Promise<void> {
    const serves = new Set([name.toLowerCase(), host ?? [], alternativeNames, LOOPBACK].flat());
    return this.provide(ORGANISATION_PATHS.server(name), { commonName: name, serves: [...serves] });
  }

  private async provide(
    paths: TlsPaths,
    request: Pick<CertificateRequest, "commonName" | "serves">,
  ): Promise<void> {
    const { folder, organisation, now } = this;
    const issuer = new X509Certificate(this.authority);
    const found = await readCertificate(folder, paths.certificate);
    if (found?.verify(issuer.publicKey) && !isDue(found, now) && covers(found, request.serves)) {
      // The key may have been moved to the machine that uses it.
      const key = await readKey(folder, paths.key);
      if (key === undefined || found.checkPrivateKey(createPrivateKey(key))) return;
    }
    const authority = { certificate: this.authority, key: await authorityKey(folder, issuer) };
    const key = await keyAt(folder, paths.key);
    folder.put(paths.certificate, await issueCertificate({ ...request, organisation, key }, authority, now));
  }
}

function isDue({ validTo }: X509Certificate, now: Date): boolean {
  return Date.parse(validTo) - now.getTime() < RENEWAL_MILLISECONDS;
}

function covers(certificate: X509Certificate, names: readonly string[] = []): boolean {
  const listed = certificate.subjectAltName?.split(", ") ?? [];
  return names.every((name) => (isIP(name) ? certificate.checkIP(name) : listed.includes(`DNS:${name}`)));
}

async function authorityKey(folder: OrganisationFolder, certificate: X509Certificate): Promise<string> {
  const paths = ORGANISATION_PATHS.authority;
  const key = await readKey(folder, paths.key);
  if (key !== undefined && certificate.checkPrivateKey(createPrivateKey(key))) return key;
  const fault = key === undefined ? "is missing" : `is not the key of ${paths.certificate}`;
  const words = {
    problem: `A certificate has to be issued, but ${folder.locate(paths.key)} ${fault}`,
    fix: "Put the authority's key back there",
  };
  throw new InputError("TLS_INVALID", words);
}

async function keyAt(folder: OrganisationFolder, file: string): Promise<string> {
  return (await readKey(folder, file)) ?? folder.putSecret(file, newTlsKey());
}

function readKey(folder: OrganisationFolder, file: string): Promise<string | undefined> {
  return readPem(folder, file, "a P-256 key without a passphrase", (pem) => {
    const key = createPrivateKey({ key: pem, passphrase: "" });
    return key.asymmetricKeyDetails?.namedCurve === "prime256v1" ? pem : undefined;
  });
}

function readCertificate(folder: OrganisationFolder, file: string): Promise<X509Certificate | undefined> {
  return readPem(folder, file, "a certificate", (pem) => new X509Certificate(pem));
}

async function readPem<Value>(
  folder: OrganisationFolder,
  file: string,
  expected: string,
  parse: (pem: string) => Value | undefined,
): Promise<Value | undefined> {
  const pem = await folder.read(file);
  if (pem === undefined) return undefined;
  try {
    const value = parse(pem);
    if (value !== undefined) return value;
  } catch {
    // OpenSSL's own words would not help.
  }
  throw new InputError("TLS_INVALID", {
    problem: `${folder.locate(file)} does not hold ${expected}`,
    fix: "Restore it from a backup",
  });
}
