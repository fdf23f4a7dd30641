import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { firn, scratchFolder } from "../cli.js";
import { writeSetup } from "./setup.js";

describe("without Slurm", () => {
  const env = { PATH: scratchFolder() };
  const run = (command, { config, results }, ...options) =>
    firn([command, config, "--results-dir", results, ...options], { env });

  it("a dry run prints three scripts and writes nothing", () => {
    const setup = writeSetup();
    const options = "--dry-run --tile-size 32 -p gpu -A snow -t 1:00:00 --gpus 1".split(" ");
    const { status, stdout, stderr } = run("submit", setup, ...options);
    expect(status).toBe(0);
    expect(stderr).toMatch(/Assuming an empty queue/);
    for (const text of ["#!/bin/bash", "--partition=gpu", "--account=snow", "--gpus=1"])
      expect(stdout.split(text)).toHaveLength(4);
    expect(stdout).toContain("--array=0-3 ");
    expect(existsSync(setup.results)).toBe(false);
  });

  it("a faulty setup prints no script", () => {
    const setup = writeSetup();
    rmSync(join(setup.folder, "meteo"), { recursive: true });
    expect(run("submit", setup, "--dry-run")).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("meteo"),
    });
  });

  it("submit and status each give one message", () => {
    const setup = writeSetup();
    const one = (pattern) => ({ status: 1, stdout: "", stderr: expect.stringMatching(pattern) });
    expect(run("submit", setup)).toEqual(one(/^sbatch is not on the PATH.*\n$/));
    expect(run("status", setup)).toEqual(one(/^.*No submitted or unfinished tiled run.*\n$/));
    expect(existsSync(setup.results)).toBe(false);
  });
});
