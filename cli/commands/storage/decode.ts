import { InputError } from "../../../base/errors";
import { accelerateKeccak } from "../../../base/keccak";
import { readSlots } from "../../../genesis/inspect/slots-file";
import { decodeStorage } from "../../../storage/decode";
import { storageToJson } from "../../../storage/encode";
import type { Output } from "../../output";
import { formatDecodedStorage } from "./format";
import { type LayoutFlags, loadLayout } from "./layout";

interface Options extends LayoutFlags {
  readonly storage?: string;
  readonly genesis?: string;
  readonly address?: string;
  readonly key?: readonly string[];
}

export async function run(positionals: readonly string[], options: Options, output: Output): Promise<0> {
  const [file, extra] = [...positionals, options.storage, options.genesis].filter(
    (name) => name !== undefined,
  );
  if (file === undefined || extra !== undefined) {
    throw new InputError("BAD_USAGE", {
      problem: "Name one file to decode: an object of slots, or a genesis file",
    });
  }
  const layout = await loadLayout(options);
  const { slots, addresses } = await readSlots(file, options.address, output.progress("Reading"));
  await accelerateKeccak();

  const decoded = decodeStorage(layout, slots, {
    keys: options.key,
    hints: addresses,
    onProgress: output.progress("Looking for keys"),
  });
  output.result({ ...decoded, unexplained: storageToJson(decoded.unexplained) }, () =>
    formatDecodedStorage(decoded),
  );
  return 0;
}
