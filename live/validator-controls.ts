import { controlsOf, type Requester, type ValidatorControls } from "../simulator/validator-controls";
import { clientFor, type NodeSource } from "./node-source";

/**
 * The controls of a simulator in this process, or of one that is served as a node.
 * @example
 * const validators = validatorControls(simulator);
 * await validators.offline(first, second);
 * (await validators.health()).isLive; // false, with four validators
 */
export function validatorControls(simulator: Requester | NodeSource): ValidatorControls {
  if ("request" in Object(simulator)) return controlsOf(simulator as Requester);
  const rpc = clientFor(simulator as NodeSource);
  return controlsOf({ request: ({ method, params }) => rpc.call(method, ...params) });
}
