import type { ChainHealth } from "./faults";
import type { RequestArguments } from "./rpc/context";

/** The simulator's `quorate_` methods by name. Validators are given by address, and need not be in the set yet. */
export interface ValidatorControls {
  /** Stops their nodes. They forget their round and their proposed votes. */
  offline(...validators: string[]): Promise<void>;
  /** Starts those that are stopped, at round 0. */
  online(...validators: string[]): Promise<void>;
  /** Stops and starts them in one instant. */
  restart(...validators: string[]): Promise<void>;
  /** Makes each message to or from a validator take this long. 0 ends it. */
  slow(validator: string, delaySeconds: number): Promise<void>;
  /** Cuts each group off from all others. Validators that are not named stay together. */
  partition(...groups: (readonly string[])[]): Promise<void>;
  heal(): Promise<void>;
  /** Lets the validators work for this long, and resolves to the number of blocks that they made. */
  wait(seconds: number): Promise<number>;
  health(): Promise<ChainHealth>;
}

export interface Requester {
  request(request: RequestArguments & { params: unknown[] }): Promise<unknown>;
}

export function controlsOf(provider: Requester): ValidatorControls {
  async function call<Answer = void>(name: string, ...params: unknown[]): Promise<Answer> {
    return (await provider.request({ method: `quorate_${name}`, params })) as Answer;
  }
  return {
    offline: (...validators) => call("setOffline", validators),
    online: (...validators) => call("setOnline", validators),
    restart: (...validators) => call("restart", validators),
    slow: (validator, delaySeconds) => call("setSlow", validator, delaySeconds),
    partition: (...groups) => call("partition", groups),
    heal: () => call("heal"),
    wait: (seconds) => call("wait", seconds),
    health: () => call("health"),
  };
}
