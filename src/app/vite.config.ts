import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig, type Plugin } from "vite";
import { CONTENT_POLICY } from "./served.js";

const root = fileURLToPath(new URL(".", import.meta.url));

/** The folders of the packages in the site. Vite's own list leaves out workers and fonts. */
const packages = new Set([join(root, "../../node_modules/@fontsource-variable/inter")]);

const notePackages = (): Plugin => ({
  name: "note-packages",
  renderChunk(_, { moduleIds }) {
    for (const id of moduleIds) {
      const folder = /^[^\0]*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(id.replaceAll("\\", "/"));
      if (folder) packages.add(folder[0]);
    }
  },
});

function noticeOf(folder: string): string {
  const read = (name: string): string => readFileSync(join(folder, name), "utf8");
  const { name, version, license } = JSON.parse(read("package.json"));
  const files = readdirSync(folder).filter((file) => /^(licen[sc]e|copying|notice)/i.test(file));
  return [`== ${name} ${version} (${license})`, ...files.map(read)].join("\n\n");
}

const licenses: Plugin = {
  name: "licenses",
  generateBundle() {
    const source = [join(root, "../.."), ...[...packages].sort()].map(noticeOf).join("\n\n");
    this.emitFile({ type: "asset", fileName: "licenses.txt", source });
  },
};

/** For hosts that send no such header. The development server needs more than it allows. */
const contentPolicy: Plugin = {
  name: "content-policy",
  apply: "build",
  transformIndexHtml: () => [
    { tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: CONTENT_POLICY } },
  ],
};

/** The engine loads some writers lazily for the command's sake, and the site needs them at once. */
const checks = { ineffectiveDynamicImport: false, pluginTimings: false };

export default defineConfig({
  root,
  base: "./",
  plugins: [notePackages(), licenses, contentPolicy],
  worker: { format: "es", plugins: () => [notePackages()], rolldownOptions: { checks } },
  build: {
    target: "es2023",
    outDir: "../../dist/app",
    emptyOutDir: true,
    assetsInlineLimit: 0,
    // HDF5 and the tables of coordinate systems are large, and load only when a file needs them.
    chunkSizeWarningLimit: 8000,
    reportCompressedSize: false,
    modulePreload: { polyfill: false },
    rolldownOptions: { input: [join(root, "index.html"), join(root, "live.html")], checks },
  },
});
