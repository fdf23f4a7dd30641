import js from "@eslint/js";
import tseslint from "typescript-eslint";

export default tseslint.config(
  { ignores: ["dist", "out", ".cache"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ["src/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    // Everything outside src/node also runs in a browser.
    files: ["src/**/*.ts"],
    ignores: ["src/node/**"],
    rules: { "no-restricted-imports": ["error", { patterns: ["node:*"] }] },
  },
);
