export const DEFAULT_LIST = "allowedAccountsAndValidators.txt";
export const DEFAULT_OUT = "Storage.txt";
