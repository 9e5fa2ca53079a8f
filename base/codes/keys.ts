export const KEYS_CODES = {
  BAD_HASH: "A signed hash is not `0x` and 64 hex digits.",
  BAD_MNEMONIC: "The mnemonic is not a BIP-39 phrase in English.",
  BAD_PRIVATE_KEY: "A file, variable or option does not hold a private key.",
  BAD_PUBLIC_KEY: "A public key has the wrong length, or is no point of its curve.",
  BLS_KEY_INVALID: "The public key is not a BLS12-381 key.",
  BLS_PROOF_INVALID: "The proof of possession is not a BLS12-381 signature.",
  BLS_PROOF_MISMATCH: "The proof of possession belongs to another key.",
  BLS_SECRET_INVALID: "A BLS secret key has the wrong length, or is out of range.",
  BLS_SECRET_MISPLACED:
    "A BLS secret key stands where a public value belongs. Replace it if others could read it.",
  BLS_TEXT_INVALID: "The text is not a BLS value of the expected kind.",
  JWT_INVALID: "The token's file holds no JWT.",
  KEYSTORE_INVALID: "The keystore is damaged, or is not of version 3.",
  KEY_INVALID: "A key file holds a number that is no secp256k1 key.",
  KEY_MISMATCH: "A key is not that of the account or node that it was given for.",
  KEY_READABLE:
    "Other users can read or write a private key. Set its mode to 600; this is not checked on Windows.",
  PASSWORD_MISMATCH: "The password and its repeat differ.",
  PASSWORD_MISSING:
    "There is no terminal to ask for a password on. Give `--password-file`, or set `QUORATE_KEYSTORE_PASSWORD`.",
  PASSWORD_WRONG: "The password does not open the keystore.",
  POSSIBLE_PRIVATE_KEY: "A value of 64 hex digits stands where no key belongs. It is never printed.",
  SECRET_IN_LIST: "A list holds a secret key. Take it out, and replace the key if others have seen the file.",
  TLS_INVALID: "A certificate or its key is damaged, or the two do not belong together.",
};
