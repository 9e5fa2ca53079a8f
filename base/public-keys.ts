/** Accounts whose private keys are in tutorials, tools and test suites for all to read. */
import type { Address } from "./address";
import { DEV_PRIVATE_KEYS } from "./dev-keys";
import { type Hex, hexToBytes, toWord } from "./hex";
import { privateKeyToAddress } from "./secp256k1";

const LARGEST_TINY_KEY = 256;

const LISTED: Readonly<Record<string, readonly Address[]>> = {
  "one of Truffle's default accounts": [
    "0x627306090abab3a6e1400e9345bc60c78a8bef57",
    "0xf17f52151ebef6c7334fad080c5704d77216b732",
    "0xc5fdf4076b8f3a5357c5e395ab970b5b54098fef",
    "0x821aea9a577a9b44299b9c15c88cf3087f3b5544",
    "0x0d1d4e623d10f9fba5db95830f7d3839406c6af2",
    "0x2932b7a2355d6fecc4b5c0b6bd44cc31df247a2e",
    "0x2191ef87e392377ec08e7c08eb105ef5448eced5",
    "0x0f4f2ac550a1b4e2280d04c21cea7ebd822934b5",
    "0x6330a553fc93768f612722bb8c2ec78ac90b3bbc",
    "0x5aeda56215b167893e80b4fe645ba6d5bab767de",
  ],
  // The last two are Truffle's as well.
  "a development account from Besu's tutorials": [
    "0xfe3b557e8fb62b89f4916b721be55ceb828dbd73",
    "0x627306090abab3a6e1400e9345bc60c78a8bef57",
    "0xf17f52151ebef6c7334fad080c5704d77216b732",
  ],
  "one of Ganache's deterministic accounts": [
    "0x90f8bf6a479f320ead074411a4b0e7944ea8c9c1",
    "0xffcf8fdee72ac11b5c542428b35eef5769c409f0",
    "0x22d491bde2303f2f43325b2108d26f1eaba1e32b",
    "0xe11ba2b4d45eaed5996cd0823791e0c93114882d",
    "0xd03ea8624c8c5987235048901fb614fdca89b117",
    "0x95ced938f7991cd0dfcb48f0a06a40fa1af46ebc",
    "0x3e5e9111ae8eb78fe1cc3bb8915d5d461f3ef9a9",
    "0x28a8746e75304c0780e011bed21c72cd78cd535e",
    "0xaca94ef8bd5ffee41947b4585a84bda5a3d3da6e",
    "0x1df62f291b2e969fb0849d99d9ce41e2f137006e",
  ],
  'an account of the mnemonic "abandon … about"': [
    "0x9858effd232b4033e47d90003d41ec34ecaeda94",
    "0x6fac4d18c912343bf86fa7049364dd4e424ab9c0",
    "0xb6716976a3ebe8d39aceb04372f22ff8e6802d7a",
  ],
  "one of Remix's default accounts": [
    "0x5b38da6a701c568545dcfcb03fcb875f56beddc4",
    "0xab8483f64d9c6d1ecf9b849ae677dd3315835cb2",
    "0x4b20993bc481177ec7e8f571cecae8a9e22c02db",
    "0x78731d3ca6b7e34ac0f824c42a7cc18a495cabab",
    "0x617f2e2fd72fd9d5503197092ac168c91465e7f2",
    "0x17f6ad8ef982297579c203069c1dbffe4348c372",
    "0x5c6b0f7bf3e7ce046039bd8fabdfd3f9f5021678",
    "0x03c6fced478cbbc9a4fab34ef9f40767739d1ff7",
    "0x1ae0ea34a72d944a8c7603ffb3ec30a6669e454c",
    "0x0a098eda01ce92ff4a4ccb7a4fffb5a43ebc70dc",
    "0xca35b7d915458ef540ade6068dfe2f44e8fa733c",
    "0x14723a09acff6d2a60dcdf7aa4aff308fddc160c",
    "0x4b0897b0513fdc7c541b6d9d7e929c4e5364d2db",
    "0x583031d1113ad414f02576bd6afabfb302140225",
    "0xdd870fa1b7c4700f2bd7f44238821c26f7392148",
  ],
  "an account from the Ethereum or geth test suites": [
    "0xa94f5374fce5edbc8e2a8697c15331677e6ebf0b",
    "0x71562b71999873db5b286df957af199ec94617f7",
  ],
};

let origins: ReadonlyMap<Address, string> | undefined;

/** Where the key of `address` is published, as a noun phrase, if we know that it is. */
export function publicKeyOrigin(address: Address): string | undefined {
  origins ??= new Map([
    ...Object.entries(LISTED).flatMap(([origin, addresses]) =>
      addresses.map((listed) => [listed, origin] as const),
    ),
    ...DEV_PRIVATE_KEYS.map(
      (key) => [addressOf(key), "one of Hardhat's and anvil's default accounts"] as const,
    ),
    ...Array.from(
      { length: LARGEST_TINY_KEY },
      (_, index) => [addressOf(toWord(index + 1)), "an account whose private key is a small number"] as const,
    ),
  ]);
  return origins.get(address);
}

function addressOf(privateKey: Hex): Address {
  return privateKeyToAddress(hexToBytes(privateKey));
}
