export { InputError, QuorateError } from "./base/errors";
export type { Finding } from "./base/findings";
