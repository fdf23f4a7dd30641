export function concatenate(parts: readonly ArrayLike<number>[]): Uint8Array {
  let length = 0;
  for (let part = 0; part < parts.length; part++) length += parts[part].length;
  const bytes = new Uint8Array(length);
  for (let part = 0, offset = 0; part < parts.length; offset += parts[part++].length)
    bytes.set(parts[part], offset);
  return bytes;
}
