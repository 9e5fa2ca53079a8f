import { annotateLayout } from "../../storage/ast";
import { type LayoutOptions, parseStorageLayout } from "../../storage/layout";
import { compileSolidity } from "../support/solidity";

export const ALICE = "0x5b38da6a701c568545dcfcb03fcb875f56beddc4";
export const BOB = "0xab8483f64d9c6d1ecf9b849ae677dd3315835cb2";

const SOURCES = {
  "Bases.sol": `
    type Tag is bytes4;
    type Holder is address;
    struct Far { uint8 near; }
    contract Left { uint8 private count = 1; }
    contract Right { uint8 private count = 2; }`,
  "Vault.sol": `
    import "Bases.sol";
    contract Vault is Left, Right {
      enum Status { Closed, Open }
      struct Deposit { bool locked; uint64 amount; }
      struct Tree { uint8 leaf; mapping(uint8 => Tree[2]) branches; Tree[] list; }
      /// @custom:storage-location erc7201:example.main
      struct Main { address owner; uint16 fee; }
      /// @custom:storage-location erc7201:example.far
      struct Distant { Far far; }
      address owner;
      int8 delta;
      Status status;
      bool paused;
      bytes4 magic;
      string title;
      uint256 supply;
      uint16[3] limits;
      address[] holders;
      mapping(address => Deposit) deposits;
      mapping(address => mapping(address => uint256)) allowed;
      mapping(uint256 => address) owners;
      mapping(string => uint8) scores;
      mapping(Tag => uint8) public tags;
      mapping(Holder => uint8) marks;
      Tree tree;
      uint256[2 ** 100] vast;
      constructor() {
        holders.push(0x5B38Da6a701c568545dCfcB03FcB875f56beddC4);
        deposits[holders[0]] = Deposit(true, 500);
        tags[Tag.wrap(0x01020304)] = 9;
        tree.branches[3][1].list.push().leaf = 4;
        vast[2 ** 90] = 6;
      }
    }`,
};

/** What Vault's constructor assigns. */
export const CONSTRUCTED = {
  "count#1": 1,
  "count#2": 2,
  holders: [ALICE],
  deposits: { [ALICE]: { locked: true, amount: 500 } },
  tags: { "0x01020304": 9 },
  tree: { branches: { 3: [{}, { list: [{ leaf: 4 }] }] } },
  vast: { length: 2n ** 100n, items: { [`${2n ** 90n}`]: 6 } },
};

/** The root of `example.main`, as ERC-7201 itself gives it. */
export const MAIN_SLOT = 0x183a6125c38840424c4a85fa12bab2ab606c4b6d0e7cc73c0c06ba5300eab500n;

let output: any;

export function vaultOutput(): any {
  return (output ??= compileSolidity(SOURCES));
}

export function compiledVault(): any {
  return vaultOutput().contracts["Vault.sol"].Vault;
}

export function vaultLayout(options?: LayoutOptions) {
  const asts = Object.values(vaultOutput().sources).map(({ ast }: any) => ast);
  const compilation = { contractName: "Vault", sourceName: "Vault.sol", asts };
  return parseStorageLayout(annotateLayout(compiledVault().storageLayout, compilation), options);
}

export function bareVaultLayout(options?: LayoutOptions) {
  return parseStorageLayout(compiledVault().storageLayout, options);
}
