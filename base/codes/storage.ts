export const STORAGE_CODES = {
  LAYOUT_INVALID: "The storage layout is not as the compiler writes it.",
  LAYOUT_MISSING: "The artifact has no `storageLayout`. Compile again with it.",
  STORAGE_COLLISION: "Two values fall in one slot. Check the base slot and the namespaces.",
  STORAGE_KEY_INVALID: "A mapping's key or an array's index does not fit its type.",
  STORAGE_KEY_REPEATED: "One key of a mapping is given twice, perhaps in two spellings.",
  STORAGE_KEY_TYPE_ASSUMED:
    "The layout does not say what a key's type is made of, so it is taken for an address.",
  STORAGE_LOCATION_INVALID: "A location is neither a slot nor an `erc7201:` namespace.",
  STORAGE_NAME_UNKNOWN: "The layout has no such variable or member.",
  STORAGE_PATH_INVALID: "A path such as `balances[0x…].amount` cannot be parsed, or does not fit the layout.",
  STORAGE_STRUCT_UNKNOWN: "The layout has no such struct.",
  STORAGE_VALUE_INVALID: "A value does not fit the type of its variable.",
  TEXT_DOUBTFUL: "A string looks as if a wrong encoding had garbled it. It is stored as it stands.",
};
