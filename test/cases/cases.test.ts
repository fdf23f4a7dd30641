import { existsSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import { expect, it } from "vitest";
import { firn, outputOf, scratchFolder } from "../cli.js";
import { describePython, python } from "../peer/python.js";
import { describeShared, hasShared, sharedPath } from "../shared.js";

const cases = (hasShared ? readdirSync(sharedPath("cases")) : [])
  .map((file) => basename(file, ".yml"))
  .filter((name) => existsSync(sharedPath(`expected/${name}`)));

describeShared("the shared cases", () => {
  it("include some with an expected result", () => expect(cases).not.toHaveLength(0));

  describePython("agree with openAMUNDSEN", () => {
    const runs = cases.flatMap((name) => ["gpu", "wasm"].map((backend) => [name, backend]));
    it.each(runs)("%s on %s", (name, backend) => {
      const results = scratchFolder();
      const options = ["--backend", backend, "--compat", "openamundsen", "--results-dir", results];
      outputOf(firn(["run", sharedPath(`cases/${name}.yml`), ...options]));
      const compare = [sharedPath("tools/compare.py"), results, sharedPath(`expected/${name}`)];
      expect(python.run(compare)).toMatch(/: ([1-9]\d*) of \1 variables agree/);
    });
  });
});
