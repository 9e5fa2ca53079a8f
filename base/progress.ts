/** Told now and then how far long work has come. The library never prints; the command draws a bar from this. */
export type OnProgress = (done: number, total: number) => void;
