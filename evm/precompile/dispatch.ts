/** Takes a call through the host's rules to its handler, and turns what comes of it into an outcome. */
import type { Abi } from "abitype";
import type { FunctionFragment } from "ethers/abi";

import { type Address, parseAddress } from "../../base/address";
import { messageOf, QuorateError, quote } from "../../base/errors";
import { bytesToHex, type Hex, isHex } from "../../base/hex";
import { Codec } from "./codec";
import { decodeArguments } from "./decode";
import type { Frame, HostedCode, Outcome } from "./frame";
import type { GasSchedule } from "./gas";
import type { PrecompileCall } from "./handlers";
import { Halt, Meter, Revert } from "./meter";
import { meteredStorage } from "./storage";

/** The options of `definePrecompile`, once they are checked. */
export interface Definition {
  readonly address: Address;
  readonly abi: Abi;
  readonly handlers: Readonly<Record<string, (call: PrecompileCall, ...values: unknown[]) => unknown>>;
  readonly fallback: ((call: PrecompileCall, data: Hex) => unknown) | undefined;
  readonly gas: GasSchedule;
  readonly acceptsValue: boolean;
}

const SELECTOR_BYTES = 4;

export function createDispatcher(definition: Definition): HostedCode["run"] {
  const codec = new Codec(definition.abi);
  return (frame) => new Dispatch(definition, codec, frame).run();
}

class Dispatch {
  private readonly meter: Meter;
  private readonly selector: Hex;
  private readonly fragment: FunctionFragment | undefined;

  constructor(
    private readonly definition: Definition,
    private readonly codec: Codec,
    private readonly frame: Frame,
  ) {
    this.meter = new Meter(frame, definition.gas);
    this.selector = bytesToHex(frame.data.subarray(0, SELECTOR_BYTES));
    this.fragment = codec.functions.get(this.selector);
  }

  async run(): Promise<Outcome> {
    const { meter } = this;
    try {
      const output = await meter.finish(this.answer());
      return { kind: "return", output, gasUsed: meter.gasUsed, refund: meter.refund, logs: meter.logs };
    } catch (cause) {
      if (cause instanceof Revert) return { kind: "revert", output: cause.output, gasUsed: meter.gasUsed };
      if (cause instanceof Halt) return { kind: "halt", reason: cause.message };
      // A fault in the precompile is no revert: a test that expects one must not pass because of it.
      const place = `${this.definition.address}, in ${this.fragment?.format() ?? "its fallback"}`;
      throw new QuorateError(
        "PRECOMPILE_FAILED",
        { problem: `The precompile at ${place}, threw: ${messageOf(cause)}` },
        { cause },
      );
    }
  }

  private async answer(): Promise<Hex> {
    const { definition, frame, fragment } = this;
    if (frame.isDelegated) this.revert("DelegateCallNotAllowed");
    this.meter.charge(definition.gas.call + definition.gas.calldataWord * Math.ceil(frame.data.length / 32));
    if (fragment === undefined) return this.fallBack();

    const values = decodeArguments(fragment.inputs, frame.data.subarray(SELECTOR_BYTES));
    if (values === undefined) throw new Revert("0x");
    if (frame.value > 0n && !fragment.payable && !definition.acceptsValue) throw new Revert("0x");
    if (frame.isStatic && !fragment.constant) this.revert("StaticCallNotAllowed");
    const result = await definition.handlers[fragment.name]?.(this.createCall(), ...values);
    return this.codec.encodeResult(fragment, result);
  }

  private async fallBack(): Promise<Hex> {
    const { fallback } = this.definition;
    const { data } = this.frame;
    if (fallback === undefined) {
      if (data.length < SELECTOR_BYTES) throw new Revert("0x");
      this.revert("UnknownFunctionSelector", this.selector);
    }
    const output = await fallback(this.createCall(), bytesToHex(data));
    if (!isHex(output)) throw new TypeError('It must return bytes in hex, or "0x" for none.');
    return output;
  }

  private createCall(): PrecompileCall {
    const { frame, meter, codec } = this;
    const { address } = this.definition;
    return {
      caller: frame.caller,
      value: frame.value,
      chainId: frame.chainId,
      get block() {
        return frame.readBlock();
      },
      storage: meteredStorage(meter, address, () => this.assertWritable()),
      storageOf(text) {
        const other = parseAddress(text);
        if (other === undefined) throw new TypeError(`storageOf takes an address, not ${quote(text)}.`);
        return meteredStorage(meter, other, () => {
          throw new TypeError("storageOf gives storage to read, not to write.");
        });
      },
      useGas(amount) {
        if (amount < 0) throw new RangeError(`useGas takes 0 or more, not ${amount}.`);
        meter.charge(amount);
      },
      emit: (name, ...values) => {
        this.assertWritable();
        meter.log({ address, ...codec.encodeEvent(name, values) });
      },
      revert: (name, ...values) => this.revert(name, ...values),
      halt: (reason) => meter.fail(new Halt(reason)),
    };
  }

  private assertWritable(): void {
    if (this.fragment?.constant)
      throw new TypeError("A view or pure function cannot write storage or emit events.");
    // Only a fallback gets this far in a static call.
    if (this.frame.isStatic) this.revert("StaticCallNotAllowed");
  }

  private revert(name: string, ...values: unknown[]): never {
    return this.meter.fail(new Revert(this.codec.encodeError(name, values)));
  }
}
