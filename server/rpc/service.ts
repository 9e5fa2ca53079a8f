import type { Logger } from "../logging/logging";
import type { NodeLimits } from "../node/limits";
import type { Access } from "./access";
import type { Authenticator } from "./authentication";
import type { Dispatcher } from "./dispatcher";
import type { Pages } from "./pages";
import { type ReplyMemory } from "./reply-memory";
import type { RequestMemory } from "./request-memory";

/** What HTTP and WebSocket both need to answer a client. */
export interface Service {
  readonly dispatcher: Dispatcher;
  readonly pages: Pages;
  readonly access: Access;
  readonly authenticator: Authenticator | undefined;
  readonly limits: NodeLimits;
  readonly replyMemory: ReplyMemory;
  readonly requestMemory: RequestMemory;
  readonly log: Logger;
}
