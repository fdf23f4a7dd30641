import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { firn, scratchFolder } from "../cli.js";

function setUp() {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, "point_hut.csv"),
    "time,swe\n2020-01-01,10\n2020-01-02,30\n2020-01-03,0\n",
  );
  writeFileSync(join(cwd, "pit.csv"), "date,water\n2020-01-01,12\n2020-01-02,34\n2020-01-03,-99\n");
  const run = (...more) =>
    firn(["evaluate", ".", "pit.csv", "--column", "water=swe", "--missing=-99", ...more], { cwd });
  return { cwd, run };
}

test("firn evaluate prints JSON alone on standard output, and writes its page", () => {
  const { cwd, run } = setUp();
  expect(JSON.parse(run("--json").stdout).series).toMatchObject([{ count: 2, bias: -3 }]);
  expect(readFileSync(join(cwd, "evaluation.html"), "utf8")).toContain("swe at hut");
});

test("firn evaluate writes over neither observations nor results", () => {
  const { cwd, run } = setUp();
  for (const name of ["pit.csv", "point_hut.csv"]) {
    expect(run("-o", name)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/is an input/),
    });
  }
  expect(run("--no-page").stdout).toMatch(/hut +swe/);
  expect(existsSync(join(cwd, "evaluation.html"))).toBe(false);
});
