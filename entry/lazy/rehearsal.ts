// Written by `npm run pins` from entry/rehearsal.ts.
export {
  FindingsError,
  InputError,
  QuorateError,
  planChanges,
  recoverChain,
  rehearsalPage,
  rehearse,
  rehearseLive,
} from "./library";
