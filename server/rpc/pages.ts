export interface Reply {
  readonly status: number;
  /** Empty if there were only notifications. */
  readonly text: string;
  /** Its media type. Default: JSON. */
  readonly type?: string;
  /** What it has taken of its client's share of memory. That is given back once the reply has left. */
  readonly heldBytes?: number;
}

/** The answers over HTTP to everything that is not a JSON-RPC request. */
export interface Pages {
  readonly home: Reply;
  readiness(query: URLSearchParams): Reply;
  /** To an OPTIONS request that is not from a web page. */
  readonly plainOptions: Reply;
  readonly notFound: Reply;
  readonly notPost: Reply;
  wrongOrigin(message: string): Reply;
  /** There is no file of users. */
  readonly noLogin: Reply;
  /** The body of a login is not JSON. */
  readonly unreadableLogin: Reply;
  loginFailed(status: number, message: string): Reply;
}

export const INCOMPLETE_LOGIN = "Authentication failed: username and password are required.";

export function jsonReply(status: number, body: object): Reply {
  return { status, text: JSON.stringify(body) };
}

export const DEVELOPMENT_PAGES: Pages = {
  home: jsonReply(200, { message: "Send JSON-RPC here, with POST or over a WebSocket." }),
  readiness: () => jsonReply(200, { status: "UP" }),
  plainOptions: { status: 204, text: "" },
  notFound: jsonReply(404, { message: "JSON-RPC is served at /." }),
  notPost: jsonReply(405, { message: "Use POST." }),
  wrongOrigin: (message) => jsonReply(403, { message }),
  noLogin: jsonReply(400, { message: "Authentication not enabled" }),
  unreadableLogin: jsonReply(400, { message: INCOMPLETE_LOGIN }),
  loginFailed: (status, message) => jsonReply(status, { message }),
};
