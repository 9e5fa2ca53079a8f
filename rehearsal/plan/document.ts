/** A plan as it is written, in YAML, in JSON or as an object. */

/** An address or a label. */
type Name = string;
/** "all" stands for the whole set. Where only a running node can act, it leaves out those that are offline. */
type Names = Name | Group | readonly (Name | Group)[];
/** All the nodes of one, from a network folder. Its name alone will do, if nothing else is called so. */
type Group = { readonly host: string } | { readonly organisation: string };

export interface PlanDocument {
  /** Of the format. There is only 1. */
  readonly version?: 1;
  readonly title?: string;
  /** The chain's time when the plan begins: seconds since 1970, or a date with its zone. Default: the head's. */
  readonly start?: number | string;
  readonly labels?: Readonly<
    Record<string, string | { readonly account?: string; readonly validator?: string }>
  >;
  /** Has the registry's committee judged too. Default address: where the genesis has it. */
  readonly registry?: { readonly address?: Name };
  /** Has the Validator Config's signers judged too. Default `epochLength`: 21,600 blocks. */
  readonly validatorConfig?: { readonly address?: Name; readonly epochLength?: number };
  readonly steps: readonly StepDocument[];
}

export type StepDocument =
  | "heal"
  | ({ readonly note?: string } & (
      | { readonly offline: Names }
      | { readonly online: Names }
      | { readonly restart: Names }
      | { readonly slow: { readonly validators: Names; readonly seconds: number } }
      | { readonly partition: readonly (Group | readonly (Name | Group)[])[] }
      | { readonly heal: true }
      | { readonly call: CallDocument }
      | { readonly vote: { readonly by: Names } & ({ add: Name } | { drop: Name } | { discard: Name }) }
      /** Entries of `config.transitions.qbft`, in Besu's spelling. `block` defaults to the next one. */
      | { readonly transition: object | readonly object[] }
      | { readonly fork: ForkDocument }
      | { readonly upgrade: { readonly to: string; readonly nodes?: Names } }
      | { readonly gasLimit: { readonly target: number | bigint | string; readonly nodes?: Names } }
      | { readonly wipe: Names }
      | { readonly mine: number }
      | { readonly wait: number | string }
      | { readonly expect: ExpectationDocument }
    ));

/** Give one of `after`, `at` and `block`, or none for the start that other nodes have. */
interface ForkDocument {
  readonly name: string;
  /** Seconds from now, or a time such as "5m". */
  readonly after?: number | string;
  /** Seconds since 1970, or a date with its zone. */
  readonly at?: number | string;
  /** For a fork before Shanghai. */
  readonly block?: number;
  /** Default: all. */
  readonly nodes?: Names;
}

export interface CallDocument {
  readonly from: Name;
  /** Also "registry", "validator-config" or "validator-config-v2". Default: the validator contract. */
  readonly to?: Name;
  /** A signature, or the name of a function of one of quorate's contracts. */
  readonly function?: string;
  readonly args?: readonly unknown[];
  readonly data?: string;
  readonly value?: number | bigint | string;
}

export interface ExpectationDocument {
  readonly validators?: readonly Name[];
  readonly verdict?: "safe" | "degraded" | "halts";
  readonly halted?: boolean;
  /** Of the last call: `true`, or a part of its reason. */
  readonly revert?: boolean | string;
  /** The owners of the registry's validators, alone or with their weights. */
  readonly committee?: readonly Name[] | Readonly<Record<Name, number>>;
  readonly pendingCommittee?: readonly Name[] | Readonly<Record<Name, number>>;
  /** Of the next view, or of `view`. */
  readonly leader?: Name;
  readonly view?: number;
  readonly epoch?: number;
  readonly signers?: readonly Name[];
  readonly players?: readonly Name[];
  readonly ceremony?: "reshare" | "full";
}
