/**
 * `quorate`: all that its parts export. These lists give the package its types. At run time it serves the same names
 * from `entry/lazy/`, which `npm run pins` writes from them.
 */
export * from "./entry/genesis";
export * from "./entry/live";
export * from "./entry/network";
export * from "./entry/rehearsal";
export * from "./entry/simulator";
