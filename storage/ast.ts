/** What solc's layout leaves out and its syntax tree has: enum names, underlying types, declarers and namespaces. */
import { isJsonObject, type JsonObject, type JsonValue } from "../input/json";

/** The fields of solc's nodes that matter here. */
interface AstNode {
  readonly id: number;
  readonly nodeType: string;
  readonly name?: string;
  readonly canonicalName?: string;
  readonly scope?: number;
  readonly nodes?: readonly AstNode[];
  readonly members?: readonly AstNode[];
  readonly documentation?: { readonly text?: string } | null;
  readonly contractKind?: string;
  readonly linearizedBaseContracts?: readonly number[];
  readonly absolutePath?: string;
  readonly sourceUnit?: number;
  readonly typeName?: AstNode;
  readonly underlyingType?: AstNode;
  readonly keyType?: AstNode;
  readonly valueType?: AstNode;
  readonly baseType?: AstNode;
  readonly referencedDeclaration?: number;
  readonly visibility?: string;
  readonly typeDescriptions?: { readonly typeString?: string };
}

export interface Compilation {
  readonly contractName?: string;
  readonly sourceName?: string;
  readonly abi?: JsonValue;
  /** The syntax trees of as many source files as are known. */
  readonly asts: readonly JsonObject[];
}

/** `layout` with all that the compilation adds to it, in the form that `parseStorageLayout` reads. */
export function annotateLayout(layout: JsonObject, compilation: Compilation): JsonObject {
  const tree = new SyntaxTree(compilation.asts as unknown as AstNode[]);
  const types = tree.declaredTypes();
  const underlyingByLabel = underlyingTypesInAbi(compilation.abi);
  const compiled = Object.entries(isJsonObject(layout.types) ? layout.types : {}).map(
    ([id, type]): [string, JsonValue] => {
      if (!isJsonObject(type)) return [id, type];
      const underlying = id.startsWith("t_userDefinedValueType")
        ? underlyingByLabel.get(type.label)
        : undefined;
      return [id, { ...(underlying && { underlying }), ...types.get(id), ...type }];
    },
  );
  const withDeclarer = (field: JsonValue): JsonValue => {
    const contract = isJsonObject(field) ? tree.declarerOf(field.astId) : undefined;
    return contract === undefined ? field : { ...(field as JsonObject), contract };
  };
  return {
    storage: Array.isArray(layout.storage) ? layout.storage.map(withDeclarer) : null,
    types: Object.fromEntries([...types, ...compiled]),
    namespaces: layout.namespaces ?? tree.namespaces(compilation),
  };
}

/** An ABI gives away the underlying type of each user-defined value type that it mentions. */
function underlyingTypesInAbi(abi: JsonValue | undefined): Map<unknown, string | undefined> {
  const found = new Map<unknown, string | undefined>();
  const pending = [abi];
  while (pending.length > 0) {
    const item = pending.pop();
    if (typeof item !== "object" || item === null) continue;
    for (const child of Object.values(item) as JsonValue[]) pending.push(child);
    if (!isJsonObject(item) || typeof item.internalType !== "string" || typeof item.type !== "string")
      continue;
    const [label, type] = [item.internalType, `t_${item.type}`].map((name) => name.split("[")[0]);
    // Two files may each declare a type of this name.
    found.set(label, found.has(label) && found.get(label) !== type ? undefined : type);
  }
  return found;
}

class SyntaxTree {
  private readonly declarations = new Map<unknown, AstNode>();
  private readonly types = new Map<string, JsonObject>();

  constructor(private readonly units: readonly AstNode[]) {
    for (const unit of units) {
      for (const node of [unit, ...childrenOf(unit), ...childrenOf(unit).flatMap(childrenOf)]) {
        this.declarations.set(node.id, node);
      }
    }
  }

  declarerOf(variableId: unknown): string | undefined {
    const variable = this.declarations.get(variableId);
    return variable && this.declarations.get(variable.scope)?.name;
  }

  /** Every struct, enum and value type, and the types inside them, under the ids that solc's layout uses. */
  declaredTypes(): Map<string, JsonObject> {
    for (const node of this.declarations.values()) {
      const label = node.canonicalName ?? node.name ?? "";
      if (node.nodeType === "StructDefinition") {
        this.types.set(idOf(node), { label: `struct ${label}`, members: this.membersOf(node) });
      } else if (node.nodeType === "EnumDefinition") {
        this.types.set(idOf(node), {
          label: `enum ${label}`,
          members: (node.members ?? []).map(({ name }) => name ?? ""),
        });
      } else if (node.nodeType === "UserDefinedValueTypeDefinition") {
        this.types.set(idOf(node), { label, underlying: this.typeId(node.underlyingType) });
      }
    }
    return this.types;
  }

  /** The annotated structs of the contract, of its bases, and of the libraries and files that it imports. */
  namespaces({ contractName, sourceName }: Compilation): JsonObject {
    const unit =
      this.units.find(({ absolutePath }) => absolutePath === sourceName) ??
      (this.units.length === 1 ? this.units[0] : undefined);
    const contract = childrenOf(unit).find(({ name }) => name === contractName);
    const bases = (contract?.linearizedBaseContracts ?? []).map((id) => this.declarations.get(id)).reverse();
    const files = new Set([unit]);
    for (const file of files) {
      for (const { sourceUnit } of childrenOf(file))
        if (sourceUnit !== undefined) files.add(this.declarations.get(sourceUnit));
    }
    const libraries = [...files].flatMap(childrenOf).filter(({ contractKind }) => contractKind === "library");
    return { ...this.annotatedIn([...files, ...libraries]), ...this.annotatedIn(bases) };
  }

  private annotatedIn(owners: readonly (AstNode | undefined)[]): JsonObject {
    const structsByLocation = new Map<string, AstNode[]>();
    for (const node of owners.flatMap(childrenOf)) {
      const location = /@custom:storage-location\s+(erc7201:\S+)/.exec(node.documentation?.text ?? "")?.[1];
      if (location === undefined || node.nodeType !== "StructDefinition") continue;
      structsByLocation.set(location, [...(structsByLocation.get(location) ?? []), node]);
    }
    // Where two structs claim one location, or a part of one is unknown, any layout would be a guess.
    return Object.fromEntries(
      [...structsByLocation].flatMap(([location, [struct, rival]]) =>
        struct && !rival && this.isKnown(struct, new Set()) ? [[location, this.membersOf(struct)]] : [],
      ),
    );
  }

  /** A Foundry artifact has one file's tree, whose structs may use types from other files. */
  private isKnown(node: AstNode | undefined, seen: Set<AstNode>): boolean {
    if (node === undefined || seen.has(node)) return true;
    seen.add(node);
    const parts = [...(node.members ?? []), node.typeName, node.keyType, node.valueType, node.baseType];
    if (node.referencedDeclaration !== undefined && !/^(contract|enum) /.test(labelOf(node))) {
      const declaration = this.declarations.get(node.referencedDeclaration);
      if (declaration === undefined) return false;
      parts.push(declaration);
    }
    return parts.every((part) => this.isKnown(part, seen));
  }

  private membersOf(struct: AstNode): JsonObject[] {
    return (struct.members ?? []).map(({ name, typeName }) => ({
      label: name ?? "",
      type: this.typeId(typeName),
    }));
  }

  private typeId(typeName: AstNode | undefined): string {
    const label = labelOf(typeName);
    const register = (id: string): string => {
      if (!this.types.has(id)) this.types.set(id, { label });
      return id;
    };
    switch (typeName?.nodeType) {
      case "Mapping":
        return register(`t_mapping(${this.typeId(typeName.keyType)},${this.typeId(typeName.valueType)})`);
      case "ArrayTypeName":
        return register(
          `t_array(${this.typeId(typeName.baseType)})${/\[(\d+)\]$/.exec(label)?.[1] ?? "dyn"}_storage`,
        );
      case "FunctionTypeName":
        return register(`t_function_${typeName.visibility ?? "internal"}${typeName.id}`);
      case "UserDefinedTypeName": {
        const declaration = this.declarations.get(typeName.referencedDeclaration);
        if (declaration !== undefined && !label.startsWith("contract ")) return idOf(declaration);
        const kind = /^(contract|enum|struct) /.exec(label)?.[1] ?? "userDefinedValueType";
        return register(idOfKind(kind, label.split(/[ .]/).at(-1), typeName.referencedDeclaration));
      }
      default:
        return `t_${label.replace(" ", "_")}`;
    }
  }
}

function childrenOf(node: AstNode | undefined): readonly AstNode[] {
  return node?.nodes ?? [];
}

function labelOf(typeName: AstNode | undefined): string {
  return typeName?.typeDescriptions?.typeString ?? "";
}

function idOf({ nodeType, name, id }: AstNode): string {
  return idOfKind(
    nodeType.replace(/^./, (first) => first.toLowerCase()).replace(/Definition$/, ""),
    name,
    id,
  );
}

function idOfKind(kind: string, name = "", id = 0): string {
  return `t_${kind}(${name})${id}${kind === "struct" ? "_storage" : ""}`;
}
