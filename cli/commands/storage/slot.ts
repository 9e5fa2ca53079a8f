import { locateStorage } from "../../../storage/locate";
import type { Output } from "../../output";
import { formatLocation, locationToJson } from "./format";
import { type LayoutFlags, loadLayout } from "./layout";

export async function run([path = ""]: readonly string[], options: LayoutFlags, output: Output): Promise<0> {
  const location = locateStorage(await loadLayout(options), path);
  output.report(location.warnings);
  output.result(locationToJson(location), () => formatLocation(location));
  return 0;
}
