// Loaded into the command with --import. FAULT is JSON: {at, pattern, latest, signal}. Just before the
// `at`th change to the disk whose path fits `pattern`, the process sends itself `signal`, or
// without one finds the disk full from then on. Without `at`, the changes are counted.
// The signal comes sooner at a change that fits `latest`.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const { at, pattern = "", latest = "^$", signal } = JSON.parse(process.env.FAULT);
const WRITING = ["writeSync", "writeFileSync", "appendFileSync", "fsyncSync"];
const MOVING = ["renameSync", "rmSync", "truncateSync", "mkdirSync"];
const print = fs.writeSync;
let count = 0;

for (const name of [...WRITING, ...MOVING]) {
  const real = fs[name];
  fs[name] = (target, ...rest) => {
    if (target === 1 || target === 2) return real(target, ...rest);
    const isDue = new RegExp(pattern).test(`${name} ${target}`) && ++count === at;
    if ((isDue || new RegExp(latest).test(`${name} ${target}`)) && signal)
      process.kill(process.pid, signal);
    if (!signal && count >= at && WRITING.includes(name))
      throw Object.assign(new Error("ENOSPC"), { code: "ENOSPC", syscall: "write" });
    return real(target, ...rest);
  };
}
syncBuiltinESMExports();
process.on("exit", () => print(1, `Changes: ${count}\n`));
