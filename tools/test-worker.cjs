// Mocha's workers report as JSON, so a failure that holds a bigint would be lost, with the rest of its file's results.
const send = process.send.bind(process);
const spellBigInt = (_key, value) => (typeof value === "bigint" ? `${value}n` : value);

process.send = (message, ...rest) => send(JSON.parse(JSON.stringify(message, spellBigInt)), ...rest);
