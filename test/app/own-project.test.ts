// The manual's Vite project, taken from the page itself, built and run.
import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { build, preview } from "vite";
import { expect, it, onTestFinished } from "vitest";
import { cliPath, node, outputOf, scratchFolder } from "../cli.js";
import { expectText, newPage, writeFiles } from "./browser.js";

const manual = readFileSync(new URL("../../docs/browser.md", import.meta.url), "utf8");
const example = (language) => new RegExp("```" + language + "\n([^]*?)```").exec(manual)[1];

const withGpu = (script) => script.replace("{ files, watch", '{ backend: "gpu", files, watch');

// The example is small, so auto takes WebAssembly for it.
it.each([
  ["WebAssembly", example("js")],
  ["SwiftShader", withGpu(example("js"))],
])("runs the library in a page on %s, and gets what Node gets", async (adapter, script) => {
  const root = writeFiles(scratchFolder(), {
    "package.json": '{ "type": "module" }',
    "index.html": example("html"),
    "main.js": script,
    "public/favicon.ico": "",
    "in-node.js": `const output = {};
      globalThis.document = { querySelector: () => output };
      await import("./main.js");
      console.log(output.textContent);`,
  });
  const installed = join(root, "node_modules/firn-model");
  mkdirSync(installed, { recursive: true });
  copyFileSync(new URL("../../package.json", import.meta.url), join(installed, "package.json"));
  symlinkSync(dirname(cliPath), join(installed, "dist"), "junction");

  const settings = { root, configFile: false, logLevel: "error" };
  await build(settings);
  const server = await preview({ ...settings, preview: { host: "127.0.0.1", port: 0 } });
  onTestFinished(() => server.close());
  const page = await newPage();
  await page.goto(server.resolvedUrls.local[0]);
  await expectText(page, "output").toMatch(new RegExp(adapter, "i"));

  const amountIn = (text) => Number(/([\d.]+) mm/.exec(text)[1]);
  const expected = amountIn(outputOf(node(["in-node.js"], { cwd: root })));
  expect(expected).toBeGreaterThan(10);
  expect(amountIn(await page.locator("output").textContent()) / expected).toBeCloseTo(1, 2);
});
