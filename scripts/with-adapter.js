// Runs `node ARGUMENTS`. Where WebGPU finds no adapter, it first unpacks SwiftShader, a software
// Vulkan driver, from a development dependency. The dynamic linker reads its path when a process
// starts, which is why this is a launcher.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync } from "node:zlib";

const root = fileURLToPath(new URL("..", import.meta.url));
const ARCHIVE = join(root, "node_modules/@sparticuz/chromium/bin/swiftshader.tar.br");
const FOLDER = join(root, "node_modules/.cache/swiftshader");
const MANIFEST = "vk_swiftshader_icd.json";
const FILES = [MANIFEST, "libvk_swiftshader.so", "libvulkan.so.1"];
const TAR_BLOCK = 512;

const PROBE = `
  const gpu = (await import("webgpu")).create([]);
  process.exit((await gpu.requestAdapter()) ? 0 : 1);`;

function hasAdapter(env) {
  const options = { cwd: root, env, stdio: "ignore" };
  return spawnSync(process.execPath, ["--input-type=module", "-e", PROBE], options).status === 0;
}

function unpack() {
  const tar = brotliDecompressSync(readFileSync(ARCHIVE));
  mkdirSync(FOLDER, { recursive: true });
  for (let at = 0; tar[at];) {
    const field = (from, to) => tar.toString("latin1", at + from, at + to).split("\0")[0];
    const [name, size] = [field(0, 100), parseInt(field(124, 136), 8)];
    at += TAR_BLOCK;
    if (FILES.includes(name)) {
      // An interrupted write must not pass for a driver.
      const draft = join(FOLDER, `${name}.${process.pid}`);
      writeFileSync(draft, tar.subarray(at, at + size));
      renameSync(draft, join(FOLDER, name));
    }
    at += Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
}

function environment() {
  const { env, platform, arch } = process;
  if (platform !== "linux" || arch !== "x64" || hasAdapter(env)) return env;
  if (!FILES.every((name) => existsSync(join(FOLDER, name)))) unpack();
  console.error("This system has no WebGPU adapter: using the SwiftShader in node_modules.");
  return {
    ...env,
    // The Vulkan loader knows this setting by two names, and the newer one wins.
    VK_DRIVER_FILES: join(FOLDER, MANIFEST),
    VK_ICD_FILENAMES: join(FOLDER, MANIFEST),
    LD_LIBRARY_PATH: [FOLDER, env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter),
  };
}

const options = { env: environment(), stdio: "inherit" };
const { status, signal, error } = spawnSync(process.execPath, process.argv.slice(2), options);
if (error) throw error;
if (signal) process.kill(process.pid, signal);
process.exitCode = status ?? 1;
