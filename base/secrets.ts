/** Text for a message. What is as long as a private key may be one, even where none belongs. */
export function withoutSecrets(text: string): string {
  return text.replace(/[\da-f]{48,}/gi, (digits) => `${digits.slice(0, 4)}… (${digits.length} digits)`);
}
