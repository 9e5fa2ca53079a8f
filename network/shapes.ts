/** Small checks of the shape of JSON that quorate wrote itself. */
import { isJsonObject, type JsonPath } from "../input/json";

/** Gives the path of the first part of a value that does not fit. */
type Shape = (value: unknown) => JsonPath | undefined;

const where =
  (fits: (value: unknown) => boolean): Shape =>
  (value) =>
    fits(value) ? undefined : [];
export const text = (fits: (text: string) => boolean): Shape =>
  where((value) => typeof value === "string" && fits(value));
export const matching = (pattern: RegExp): Shape => text((value) => pattern.test(value));
export const oneOf = (...choices: readonly unknown[]): Shape => where((value) => choices.includes(value));
export const optional =
  (shape: Shape): Shape =>
  (value) =>
    value === undefined ? undefined : shape(value);
export const whole = (least: number, most = Number.MAX_SAFE_INTEGER): Shape =>
  where((value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most);

function firstMisfit(
  parts: readonly (readonly [string | number, JsonPath | undefined])[],
): JsonPath | undefined {
  const [step, inner] = parts.find(([, misfit]) => misfit) ?? [];
  return step === undefined || inner === undefined ? undefined : [step, ...inner];
}
export const listOf =
  (shape: Shape): Shape =>
  (value) =>
    Array.isArray(value) ? firstMisfit(value.map((item, index) => [index, shape(item)])) : [];
export const recordOf =
  (isKey: (key: string) => boolean, shape: Shape): Shape =>
  (value) =>
    isJsonObject(value)
      ? firstMisfit(Object.entries(value).map(([key, item]) => [key, isKey(key) ? shape(item) : []]))
      : [];
export const fields =
  (shapes: Readonly<Record<string, Shape>>): Shape =>
  (value) =>
    isJsonObject(value)
      ? firstMisfit(Object.entries(shapes).map(([key, shape]) => [key, shape(value[key])]))
      : [];
