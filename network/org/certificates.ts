/** An organisation's own TLS authority, and the certificates that it issues for the operations service. */
import "reflect-metadata";

import { createPrivateKey, createPublicKey, generateKeyPairSync, randomBytes, webcrypto } from "node:crypto";
import { isIP } from "node:net";

import * as x509 from "@peculiar/x509";

import { AUTHORITY_SUFFIX } from "./organisation";

/** Both in PEM form. */
export interface TlsIdentity {
  readonly certificate: string;
  readonly key: string;
}

export interface CertificateRequest {
  readonly organisation: string;
  readonly commonName: string;
  readonly key: string;
  /** The host names and addresses of a server. Without them the certificate is a client's. */
  readonly serves?: readonly string[];
}

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const HOUR_MILLISECONDS = 3_600_000;
const AUTHORITY_DAYS = 3650;
/** The longest that Apple's systems accept of a private authority. */
const CERTIFICATE_DAYS = 825;
/** RFC 5280's bound. Clients go by the alternative names, which are whole. */
const MAX_COMMON_NAME = 64;

export function newTlsKey(): string {
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: ALGORITHM.namedCurve });
  return privateKey.export({ type: "pkcs8", format: "pem" }).toString();
}

export async function createAuthority(organisation: string, key: string, now: Date): Promise<string> {
  const keys = await importKeys(key);
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    ...validity(now, AUTHORITY_DAYS),
    name: distinguishedName(organisation, organisation + AUTHORITY_SUFFIX),
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return `${certificate.toString("pem")}\n`;
}

export async function issueCertificate(
  { organisation, commonName, key, serves }: CertificateRequest,
  authority: TlsIdentity,
  now: Date,
): Promise<string> {
  const issuer = new x509.X509Certificate(authority.certificate);
  const { publicKey } = await importKeys(key);
  const names = serves?.map((value) => ({ type: isIP(value) ? ("ip" as const) : ("dns" as const), value }));
  const certificate = await x509.X509CertificateGenerator.create({
    ...validity(now, CERTIFICATE_DAYS),
    subject: distinguishedName(organisation, commonName),
    issuer: issuer.subjectName,
    publicKey,
    signingKey: (await importKeys(authority.key)).privateKey,
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      // One purpose each: every trusted client may change log levels, and a node's key lies on an exposed machine.
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage[names ? "serverAuth" : "clientAuth"]]),
      ...(names ? [new x509.SubjectAlternativeNameExtension(names)] : []),
      await x509.SubjectKeyIdentifierExtension.create(publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
    ],
  });
  return `${certificate.toString("pem")}\n`;
}

type Validity = Required<
  Pick<x509.X509CertificateCreateParamsBase, "serialNumber" | "notBefore" | "notAfter" | "signingAlgorithm">
>;

function validity(now: Date, days: number): Validity {
  // An hour early, for machines whose clocks are behind.
  const notBefore = new Date(now.getTime() - HOUR_MILLISECONDS);
  return {
    // The first byte keeps the number positive and at full length.
    serialNumber: `01${randomBytes(16).toString("hex")}`,
    notBefore,
    notAfter: new Date(notBefore.getTime() + days * 24 * HOUR_MILLISECONDS),
    signingAlgorithm: ALGORITHM,
  };
}

/** As parts, never as text, in which a name's commas and signs would have a meaning. */
function distinguishedName(organisation: string, commonName: string): x509.Name {
  return new x509.Name([
    { O: [{ utf8String: organisation }] },
    { CN: [{ utf8String: commonName.slice(0, MAX_COMMON_NAME) }] },
  ]);
}

async function importKeys(pem: string): Promise<webcrypto.CryptoKeyPair> {
  const key = createPrivateKey(pem);
  const secret = key.export({ type: "pkcs8", format: "der" });
  const shared = createPublicKey(key).export({ type: "spki", format: "der" });
  return {
    privateKey: await webcrypto.subtle.importKey("pkcs8", secret, ALGORITHM, false, ["sign"]),
    publicKey: await webcrypto.subtle.importKey("spki", shared, ALGORITHM, true, ["verify"]),
  };
}
