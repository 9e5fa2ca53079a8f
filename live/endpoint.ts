/** One HTTP exchange with a node. A URL's user part, path and query may be secrets, so messages never have them. */
import { unescape } from "node:querystring";
import { text as textOf } from "node:stream/consumers";

import type { Code } from "../base/codes/all";
import { InputError, isOutOfResources, messageOf } from "../base/errors";
import { describeFileError } from "../base/file-error";
import { sendRequest, ReplyTooLong } from "../base/http";
import { INPUT_LIMITS } from "../base/limits";
import { option } from "../base/terms";
import type { PlacedWords, Words } from "../base/words";
import { readText } from "../input/read-text";

export interface EndpointOptions {
  /** A JWT, for a node with `rpc-http-authentication-enabled`. */
  readonly jwt?: string;
  /** A file that holds one. It is read again when the node refuses the token, as Besu's last five minutes. */
  readonly jwtFile?: string;
  /** For each exchange. Default: 20. */
  readonly timeoutSeconds?: number;
}

/** The node gave no usable answer. Like other unusable input it exits with 2, so it never reads as a verdict. */
export class NodeError extends InputError {
  override readonly name: string = "NodeError";

  /** @param isPassing Whether asking again may help. */
  constructor(
    code: Code,
    words: PlacedWords,
    readonly isPassing = false,
  ) {
    super(code, words);
  }
}

/** More came than such an answer can be, and the rest was not read. A smaller question may do. */
export class AnswerTooLong extends NodeError {
  constructor(node: string, cause: ReplyTooLong) {
    super("RPC_BAD_ANSWER", {
      problem: `${node} cannot be read: ${cause.message}`,
      fix: "Check that the URL is that of its HTTP JSON-RPC service",
    });
  }
}

const DEFAULT_TIMEOUT_SECONDS = 20;
const SHORTEST_SECRET = 4;
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];

const CONNECTION_CUT = { problem: "the connection was cut", fix: "Check that the node is still running" };
const NETWORK_FAULTS: Readonly<Record<string, Words>> = {
  ECONNREFUSED: {
    problem: "nothing listens there",
    fix: "Check the port, and that the node has rpc-http-enabled",
  },
  ENOTFOUND: { problem: "the host name is unknown", fix: "Check its spelling" },
  ECONNRESET: CONNECTION_CUT,
  EPIPE: CONNECTION_CUT,
  ERR_SSL_WRONG_VERSION_NUMBER: { problem: "it does not speak TLS", fix: "Try http://" },
};

export class Endpoint {
  /** The scheme, host and port. */
  readonly name: string;
  // Truly private, so that logging the object shows none of them.
  readonly #url: URL;
  readonly #login: string | undefined;
  readonly #secrets: string[];
  readonly #options: EndpointOptions;
  #token: Promise<string> | undefined;

  constructor(text: string, options: EndpointOptions) {
    const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
    if (url === undefined || !["http:", "https:"].includes(url.protocol)) {
      const words = {
        problem: "The node's URL must start with http:// or https://, and name a host and its JSON-RPC port",
      };
      throw new InputError("RPC_URL_INVALID", words);
    }
    const { username, password, pathname, search, searchParams } = url;
    const login = username || password ? `${unescape(username)}:${unescape(password)}` : undefined;
    this.name = url.origin;
    this.#login = login && Buffer.from(login).toString("base64");
    this.#options = options;
    const parts = [username, password, search.slice(1), ...pathname.split("/"), ...searchParams.values()];
    this.#secrets = [this.#login ?? "", ...parts, ...parts.map(unescape)];
    url.username = url.password = "";
    this.#url = url;
  }

  /** Posts JSON, and resolves to the JSON that comes back. Rejects with a {@link NodeError}. */
  async post(body: unknown, maxBytes: number = INPUT_LIMITS.replyBytes): Promise<unknown> {
    let { status, text } = await this.exchange(body, maxBytes);
    if (status === 401 && (await this.renewToken())) ({ status, text } = await this.exchange(body, maxBytes));
    const json = tryJson(text);
    // Besu sends some JSON-RPC errors with status 400.
    const isAnswer = typeof json === "object" && json !== null && (status === 200 || status === 400);
    if (isAnswer) return json;
    throw this.explainStatus(status);
  }

  /** The node's words, without any secret that it has echoed. */
  redact(text: string): string {
    return this.#secrets
      .filter((secret) => secret.length >= SHORTEST_SECRET)
      .sort((a, b) => b.length - a.length)
      .reduce((safe, secret) => safe.replaceAll(secret, "***"), text);
  }

  private async exchange(body: unknown, maxBytes: number): Promise<{ status: number; text: string }> {
    const { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = this.#options;
    const token = await (this.#token ??= this.readToken());
    const authorization = token ? `Bearer ${token}` : this.#login && `Basic ${this.#login}`;
    const headers = { "content-type": "application/json", ...(authorization && { authorization }) };
    const signal = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
    const request = { body: JSON.stringify(body), headers, signal, maxBytes };
    try {
      // A redirect is not followed, since that would send the request to a host that the user never named.
      const reply = await sendRequest(this.#url, request);
      return { status: reply.status, text: await textOf(reply.body) };
    } catch (error) {
      if (error instanceof ReplyTooLong) throw new AnswerTooLong(this.name, error);
      // The error is not kept as the cause, because --debug might print the URL in it.
      if (!signal.aborted) throw this.explainFault(error);
      const words = {
        problem: `${this.name} did not answer within ${timeoutSeconds} s`,
        fix: `Check the node, or allow more with ${option("timeoutSeconds")}`,
      };
      throw new NodeError("RPC_TIMEOUT", words, true);
    }
  }

  private async readToken(): Promise<string> {
    const { jwt, jwtFile } = this.#options;
    const text = jwtFile === undefined ? jwt : await readTokenFile(jwtFile);
    if (text === undefined) return "";
    // Bare, as a header's value, or as Besu's /login answers.
    const token = /(?<![\w.-])[\w-]+\.[\w-]+\.[\w-]+(?![\w.-])/.exec(text)?.[0];
    if (token === undefined) {
      const subject = jwtFile === undefined ? "The token is not a" : "The token's file holds no";
      throw new InputError("JWT_INVALID", {
        problem: `${subject} JWT`,
        fix: "Give the three dotted parts that /login returns",
      });
    }
    this.#secrets.push(token, ...token.split("."));
    return token;
  }

  /** Whether the file now holds another token. */
  private async renewToken(): Promise<boolean> {
    const old = await this.#token;
    const fresh = await this.readToken().catch(() => old);
    this.#token = Promise.resolve(fresh ?? "");
    return fresh !== old;
  }

  private explainFault(error: unknown): unknown {
    const { code } = Object(error) as { code?: unknown };
    // A node must not count as away because of a failure on our side.
    if (typeof code !== "string" || isOutOfResources(error)) return error;
    // Node tells of a server without TLS by this code, or as EPROTO with OpenSSL's words.
    const kind = /wrong version number/.test(messageOf(error)) ? "ERR_SSL_WRONG_VERSION_NUMBER" : code;
    const { problem, fix } = /CERT|SIGNATURE/.test(code)
      ? {
          problem: `its certificate is not trusted (${code})`,
          fix: "Name your authority's file in NODE_EXTRA_CA_CERTS",
        }
      : (NETWORK_FAULTS[kind] ?? {
          problem: `the connection failed (${code})`,
          fix: "Check the host and the port",
        });
    const isPassing = ["ECONNRESET", "EPIPE", "ETIMEDOUT", "EAI_AGAIN"].includes(code);
    return new NodeError(
      "RPC_UNREACHABLE",
      { problem: `Cannot reach ${this.name}: ${problem}`, fix },
      isPassing,
    );
  }

  private explainStatus(status: number): NodeError {
    const isPassing = PASSING_STATUSES.includes(status);
    const refusal = (code: Code, fix: string, detail = ""): NodeError =>
      new NodeError(code, { problem: `${this.name} answered HTTP ${status}${detail}`, fix }, isPassing);
    if (status === 401) {
      const places = `${option("jwtFile")} or ${option("jwt")}`;
      return refusal("RPC_UNAUTHORIZED", `Give a JWT that has not expired and permits eth:*, in ${places}`);
    }
    if (status === 403) return refusal("RPC_FORBIDDEN", "Add this host name to the node's host-allowlist");
    if (status >= 300 && status < 400)
      return refusal("RPC_BAD_ANSWER", "Give the URL that it leads to", ", a redirect");
    if (isPassing) return refusal("RPC_UNAVAILABLE", "Try again when it is less busy");
    return refusal(
      "RPC_BAD_ANSWER",
      "Check that the URL is that of its HTTP JSON-RPC service",
      " without JSON-RPC",
    );
  }
}

async function readTokenFile(file: string): Promise<string> {
  try {
    return (await readText(file, INPUT_LIMITS.smallFileBytes)).text;
  } catch (error) {
    // Not named, since the token itself may have been given in its place.
    const { cause } = error as Error;
    const reason = cause ? describeFileError(cause).replaceAll(file, "***") : "it is not a small text file.";
    throw new InputError("FILE_UNREADABLE", { problem: `Cannot read the token's file: ${reason}` });
  }
}

function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
