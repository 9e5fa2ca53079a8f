/** Besu's credentials file: a table for each user, with a bcrypt hash and a list of permissions. */
import { compare } from "bcryptjs";

import { InputError, quote } from "../../base/errors";
import { readToml } from "../../input/read-toml";

interface User {
  readonly passwordHash: string;
  readonly permissions: readonly string[];
}

export type Users = ReadonlyMap<string, User>;

const BCRYPT = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{53}$/;

export async function readUsers(file: string): Promise<Users> {
  const refuse = (problem: string, fix: string): InputError =>
    new InputError("BAD_CREDENTIALS", { problem: `${file} ${problem}`, fix });
  const { Users: table } = await readToml(file);
  const entries =
    typeof table === "object" && table !== null && !Array.isArray(table) ? Object.entries(table) : [];
  if (entries.length === 0) throw refuse("has no users", "Give each a table like [Users.alice]");
  return new Map(
    entries.map(([name, fields]) => {
      const { password, permissions = [] } = fields as Record<string, unknown>;
      if (typeof password !== "string" || !BCRYPT.test(password))
        throw refuse(
          `has no bcrypt hash as the password of ${quote(name)}`,
          "Make one with besu password hash",
        );
      if (!Array.isArray(permissions) || !permissions.every((item) => typeof item === "string"))
        throw refuse(
          `has no list as the permissions of ${quote(name)}`,
          'Write it like ["eth:*", "net:version"]',
        );
      return [name, { passwordHash: password, permissions }];
    }),
  );
}

/** The user's permissions, if the password is right. */
export async function checkPassword(
  users: Users,
  name: string,
  password: string,
): Promise<readonly string[] | undefined> {
  const user = users.get(name);
  // An unknown name takes as long as a known one.
  const [decoy] = users.values();
  return (await compare(password, (user ?? decoy)?.passwordHash ?? "")) ? user?.permissions : undefined;
}
