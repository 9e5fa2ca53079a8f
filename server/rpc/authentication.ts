/** JWT authentication with per-method permissions, as Besu has it. */
import { createPublicKey, generateKeyPair, type KeyObject } from "node:crypto";
import { promisify } from "node:util";

import { type JWTPayload, jwtVerify, SignJWT } from "jose";

import { InputError } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import { option } from "../../base/terms";
import { readText } from "../../input/read-text";
import { checkPassword, readUsers, type Users } from "./credentials";

export interface AuthenticationOptions {
  /** Besu's TOML file of users, who get tokens from `POST /login`. */
  readonly credentialsFile?: string;
  /** A PEM public key, for tokens that are issued elsewhere. */
  readonly publicKeyFile?: string;
  /** Of those tokens: RS256 (the default), RS384, RS512, ES256, ES384 or ES512. */
  readonly algorithm?: string;
  /** Methods that need no token. */
  readonly openMethods?: readonly string[];
}

/** What the bearer of a request's token may do. */
export interface Permit {
  readonly hasToken: boolean;
  /** Asked at each request, since a WebSocket outlives its token. */
  allows(method: string): boolean;
}

export interface Authenticator {
  permitFor(authorization: string | undefined): Promise<Permit>;
  /** Gives a token, or nothing for a wrong name or password. Absent without a credentials file. */
  readonly login: ((username: string, password: string) => Promise<string | undefined>) | undefined;
}

interface Verifier {
  readonly key: KeyObject;
  readonly algorithm: string;
}

/** The kind of key that each algorithm needs: RSA, or a curve. */
const KEY_KINDS = new Map(
  Object.entries({
    RS256: "rsa",
    RS384: "rsa",
    RS512: "rsa",
    ES256: "prime256v1",
    ES384: "secp384r1",
    ES512: "secp521r1",
  }),
);
const MIN_RSA_BITS = 2048;
const LOGIN_ALGORITHM = "RS256";

export async function loadAuthenticator(options: AuthenticationOptions): Promise<Authenticator> {
  const { credentialsFile, publicKeyFile, algorithm = "RS256" } = options;
  if (credentialsFile === undefined && publicKeyFile === undefined) {
    throw new InputError("BAD_OPTION", {
      problem: `Authentication needs ${option("authentication.credentialsFile")} or ${option("authentication.publicKeyFile")}`,
      fix: "Give one of them",
    });
  }
  if (!KEY_KINDS.has(algorithm.toUpperCase()))
    throw new InputError("BAD_OPTION", {
      problem: `The JWT algorithm must be one of ${[...KEY_KINDS.keys()].join(", ")}`,
    });

  const verifiers =
    publicKeyFile === undefined ? [] : [await readPublicKey(publicKeyFile, algorithm.toUpperCase())];
  const issuer =
    credentialsFile === undefined ? undefined : await createIssuer(await readUsers(credentialsFile));
  if (issuer) verifiers.push(issuer.verifier);
  return {
    login: issuer?.login,
    async permitFor(authorization) {
      const token = /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
      const { exp = 0, permissions } =
        (token === undefined ? undefined : await verify(token, verifiers)) ?? {};
      const granted: readonly unknown[] = Array.isArray(permissions) ? permissions : [];
      return {
        hasToken: token !== undefined,
        allows: (method) =>
          Date.now() < exp * 1000 &&
          ["*:*", method.replace(/_.*/, ":*"), method.replace("_", ":")].some((name) =>
            granted.includes(name),
          ),
      };
    },
  };
}

function verify(token: string, verifiers: readonly Verifier[]): Promise<JWTPayload | undefined> {
  const attempts = verifiers.map(({ key, algorithm }) =>
    jwtVerify(token, key, { algorithms: [algorithm], requiredClaims: ["exp"] }),
  );
  return Promise.any(attempts).then(
    ({ payload }) => payload,
    () => undefined,
  );
}

/** Its key is made at each start and never leaves the process. */
async function createIssuer(users: Users): Promise<{ verifier: Verifier; login: Authenticator["login"] }> {
  const { publicKey, privateKey } = await promisify(generateKeyPair)("rsa", { modulusLength: MIN_RSA_BITS });
  return {
    verifier: { key: publicKey, algorithm: LOGIN_ALGORITHM },
    async login(username, password) {
      const permissions = await checkPassword(users, username, password);
      return (
        permissions &&
        new SignJWT({ permissions, username })
          .setProtectedHeader({ alg: LOGIN_ALGORITHM, typ: "JWT" })
          .setIssuedAt()
          .setExpirationTime("5m")
          .sign(privateKey)
      );
    },
  };
}

async function readPublicKey(file: string, algorithm: string): Promise<Verifier> {
  const refuse = (problem: string, fix: string): InputError =>
    new InputError("BAD_PUBLIC_KEY", { problem: `${file} ${problem}`, fix });
  const { text } = await readText(file, INPUT_LIMITS.smallFileBytes);
  if (text.includes("PRIVATE KEY"))
    throw refuse(
      "holds a private key, which the node must not have",
      "Write its public half with openssl pkey -pubout",
    );
  const [, rsaOnly, body = ""] = /-----BEGIN (RSA )?PUBLIC KEY-----([^-]*)-----END/.exec(text) ?? [];
  let key: KeyObject;
  try {
    key = createPublicKey({
      key: Buffer.from(body, "base64"),
      format: "der",
      type: rsaOnly ? "pkcs1" : "spki",
    });
  } catch {
    throw refuse("holds no whole public key", "Give a PEM file that begins with -----BEGIN PUBLIC KEY-----");
  }
  const { namedCurve, modulusLength = MIN_RSA_BITS } = key.asymmetricKeyDetails ?? {};
  const kind = namedCurve ?? key.asymmetricKeyType;
  if (kind !== KEY_KINDS.get(algorithm)) {
    const fitting = [...KEY_KINDS].find(([, needed]) => needed === kind)?.[0];
    const wayOut = fitting ? `Add ${option("authentication.algorithm", fitting)}` : "Use an RSA or P-256 key";
    throw refuse(`holds a key of the kind ${kind ?? "unknown"}, which ${algorithm} cannot use`, wayOut);
  }
  if (modulusLength < MIN_RSA_BITS)
    throw refuse(`holds a key of ${modulusLength} bits`, `Use ${MIN_RSA_BITS} or more`);
  return { key, algorithm };
}
