// Elements are built from nodes and text. Nothing in the application parses markup.

export function byId<Kind extends Element = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Element as Kind;
}

export const buttonOf = byId<HTMLButtonElement>;
export const inputOf = byId<HTMLInputElement>;
export const selectOf = byId<HTMLSelectElement>;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Lets a button open a file input, which may then be given the same file again. */
export function onChosen(button: string, input: string, take: (files: File[]) => void): void {
  const chooser = inputOf(input);
  buttonOf(button).onclick = () => chooser.click();
  chooser.onchange = () => {
    const files = [...chooser.files!];
    chooser.value = "";
    if (files.length > 0) take(files);
  };
}

const DOWNLOAD_LIFETIME_MS = 60_000;

export function save(name: string, content: Uint8Array | string): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFETIME_MS);
}
