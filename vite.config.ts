import { defineConfig, type Plugin } from "vite";

/**
 * Libraries that most commands load. One file is quicker to load than their hundreds, so the
 * command carries its own copy. The library leaves them to the user's bundler.
 */
const IN_THE_COMMAND = ["commander", "fflate", "yaml", "zod", "proj4", "mgrs", "wkt-parser"];

/** `import.meta.glob` puts its imports above a shebang, so the shebang is moved to the output. */
const shebang: Plugin = {
  name: "shebang",
  enforce: "pre",
  transform: { filter: { code: /^#!/ }, handler: (code) => code.replace(/^#!.*/, "") },
  banner: ({ name, isEntry }) => (isEntry && name === "cli" ? "#!/usr/bin/env node" : ""),
};

export default defineConfig(({ mode }) =>
  mode === "library"
    ? {
        build: {
          ssr: true,
          target: "node20",
          emptyOutDir: false,
          rolldownOptions: {
            input: { index: "src/index.ts", node: "src/node/index.ts" },
            output: { chunkFileNames: "library/[name]-[hash].js" },
          },
        },
      }
    : {
        plugins: [shebang],
        ssr: { noExternal: IN_THE_COMMAND },
        build: {
          ssr: true,
          target: "node20",
          license: { fileName: "THIRD-PARTY-LICENSES.md" },
          rolldownOptions: {
            input: { cli: "src/node/cli.ts" },
            output: { chunkFileNames: "cli/[name]-[hash].js" },
          },
        },
      },
);
