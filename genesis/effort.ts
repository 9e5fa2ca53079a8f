/** The shares of the time that a large genesis takes on its way from text to block 0. They pace the progress bar. */
export const PARSING = 17;
export const READING = 13;
export const LOADING = PARSING + READING;
export const HASHING = 70;

/** How many accounts and slots pass between two reports of progress. */
export const ENTRIES_PER_REPORT = 4096;
