import { readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { demoSetup } from "../../src/demo/index.js";
import { firn, outputOf, scratchFolder } from "../cli.js";
import { expectText, newPage, serving, writeFiles } from "./browser.js";

const { files } = demoSetup({ resolution: 500, startDate: "2020-10-01", endDate: "2020-12-15" });

describe("firn view", () => {
  const cwd = scratchFolder();
  let address;

  /** Unlike fetch, this sends the path and the Host header as they are given. */
  const ask = (path, options = {}) =>
    new Promise((resolve, reject) => {
      const answer = async (response) => {
        const body = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, headers: response.headers, body });
      };
      request(address, { path, ...options }, answer)
        .on("error", reject)
        .end();
    });

  beforeAll(async () => {
    writeFiles(cwd, {
      ...files,
      "notes.txt": "private",
      "grids/notes.txt": "private",
      "meteo/salaries.csv": "private",
    });
    ({ address } = await serving(["view", "config.yml"], { cwd }));
  });

  it("serves the application on the loopback, under a content policy", async () => {
    expect(new URL(address).hostname).toBe("127.0.0.1");
    const { status, headers, body } = await ask("/");
    expect(status).toBe(200);
    expect(headers["content-security-policy"]).toContain("default-src 'none'");
    expect(body).toContain("Content-Security-Policy");
    expect((await ask("/licenses.txt")).body).toMatch(/inter[^]*h5wasm[^]*uplot/);
  });

  it("serves the setup's files and no others", async () => {
    const manifest = JSON.parse((await ask("/setup/manifest.json")).body);
    const paths = manifest.files.map(({ path }) => path);
    expect(paths.toSorted()).toEqual(
      Object.keys(files)
        .filter((path) => path !== "README.txt")
        .sort(),
    );
    const part = await ask(`/setup/files/${paths.indexOf("config.yml")}?offset=2&length=8`);
    expect(part.body).toBe("A winter");
    for (const path of [
      "/notes.txt",
      "/config.yml",
      "/../cli.js",
      "/assets/%2e%2e/%2e%2e/cli.js",
      `/setup/files/${paths.length}`,
    ])
      expect((await ask(path)).status, path).toBe(404);
    expect((await ask("/setup/files/0?offset=-1&length=1")).status).toBe(400);
    expect((await ask("/", { method: "POST" })).status).toBe(405);
  });

  it("answers only to the loopback's names", async () => {
    const statusAs = async (host) => (await ask("/", { headers: { host } })).status;
    expect(await statusAs("localhost:9000")).toBe(200);
    expect(await statusAs("firn.invalid")).toBe(403);
    expect(await statusAs("localhost.firn.invalid")).toBe(403);
  });

  it("says when the port is taken or the setup is wrong", () => {
    const { port } = new URL(address);
    expect(firn(["view", "--port", port]).stderr).toContain(`Port ${port} is in use`);
    expect(firn(["view", "absent.yml"], { cwd })).toMatchObject({
      status: 1,
      stderr: "absent.yml: there is no such file.\n",
    });
  });
});

describe("the live view", () => {
  const LIVE =
    "liveview:\n  enabled: true\n  variables:\n    - { var: snow.swe, min: 0, max: 420 }\n    - { var: meteo.temp, min: 250, max: 280 }\n";
  const cwd = writeFiles(scratchFolder(), { ...files, "live.yml": files["config.yml"] + LIVE });
  const run = (file, results) => [
    "run",
    file,
    "--backend",
    "cpu",
    "--results-dir",
    results,
    "--set",
    "output_data.timeseries.format=csv",
  ];
  const written = (results) => readFileSync(join(cwd, results, "snow.png"));

  it("shows the configured variables and ranges up to the last step", async () => {
    const page = await newPage({ hasWebGpu: false });
    const { address, exited } = await serving(run("live.yml", "watched"), {
      cwd,
      env: {
        ...process.env,
        NODE_OPTIONS: `--import=${new URL("wait-for-page.mjs", import.meta.url)}`,
      },
    });
    await page.goto(address);
    await expectText(page, "#state").toBe("The run has ended");
    await expectText(page, "#date").toBe("15 Dec 2020, 23:00");
    await expectText(page, ".legend p").toBe("Snow water equivalent, kg m⁻²\nAir temperature, K");
    await expectText(page, ".legend span").toBe([0, 210, 420, 250, 265, 280].join("\n"));
    const colors = await page
      .locator("figure > canvas")
      .first()
      .evaluate((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return new Set(new Uint32Array(data.buffer)).size;
      });
    expect(colors).toBeGreaterThan(20);
    expect((await exited).status).toBe(0);
  });

  it("ends by itself with no page open, with the same results", () => {
    expect(outputOf(firn([...run("config.yml", "unwatched"), "--live"], { cwd }))).toContain(
      "Watch the run at",
    );
    expect(written("unwatched").equals(written("watched"))).toBe(true);
  });

  it("refuses a variable that the run does not have", () => {
    const { status, stderr } = firn(
      [...run("live.yml", "none"), "--set", "liveview.variables[0].var=snow.sw"],
      { cwd },
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/liveview.variables.*snow.sw,.*Did you mean snow.swe/);
  });
});
