/** A word as bash reads it back unchanged, always on one line. */
export function shellWord(text: string): string {
  if (/^[\w%+,./:=@-]+$/.test(text)) return text;
  // sbatch refuses DOS line ends, and takes a line that begins with #PBS or #BSUB for options.
  if (!/\p{Cc}/u.test(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  const escaped = text.replace(/['\\\p{Cc}]/gu, (character) =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join(""),
  );
  return `$'${escaped}'`;
}

export const shellLine = (words: string[]): string => words.map(shellWord).join(" ");
