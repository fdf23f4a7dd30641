// The page's side of the engine: starts it, opens setups and runs them.
import { connect, type Failure, failureOf, type Remote } from "../calls.js";
import type { Viewpoint } from "../draw/camera.js";
import type { Engine } from "../engine/engine.js";
import type { EngineEvents, OpenedSetup, SetupSource } from "../protocol.js";
import { ConfigDocument } from "./config-document.js";
import { byId, element, selectOf } from "./dom.js";
import { Notices } from "./notices.js";
import { state, update } from "./state.js";

/** The demo's resolution to begin with, m. */
const FIRST_RESOLUTION = { gpu: 50, software: 100, reference: 250 };

export class Session {
  readonly document = new ConfigDocument();
  readonly notices = new Notices("notices");
  /** Undefined until it has started, and after its device is lost. */
  engine: Remote<Engine> | undefined;
  source: SetupSource | undefined;
  setup: OpenedSetup | undefined;
  /** The text of the run on screen. */
  textOfRun: string | undefined;
  onDrawn: (view: Viewpoint) => void = () => {};
  private textLoaded: string | undefined;
  private worker: Worker | undefined;
  /** Counts the tasks begun. One that has been overtaken changes nothing more. */
  private task = 0;
  private runTask = 0;

  /** Whether the present task is that of the Run button. */
  get isPreparing(): boolean {
    return this.task === this.runTask;
  }

  /** Opens `source`, or else the demo. Edits are kept if it is the one that was open. */
  async start(wantsGpu: boolean, source: SetupSource | undefined): Promise<void> {
    this.halt();
    const canvas = element("canvas");
    byId("surface").replaceChildren(canvas);
    await this.attempt("Starting", async () => {
      this.worker = new Worker(new URL("../engine/worker.ts", import.meta.url), { type: "module" });
      const engine = connect<Engine, EngineEvents>(this.worker, {
        progress: (busy) => state.busy && update({ busy }),
        status: (status) => update({ status }),
        drawn: (view) => this.onDrawn(view),
        warning: (message) => this.notices.warn(message),
        failure: (failure) => this.fail(failure),
      });
      const adapter = await engine.start(canvas.transferControlToOffscreen(), wantsGpu);
      if (wantsGpu && !adapter) {
        this.source = source;
        return this.offerReference(
          "This browser offers no WebGPU here. It needs a recent browser, on an https or localhost page.",
        );
      }
      this.engine = engine;
      const backend = !adapter ? "reference" : adapter.isSoftware ? "software" : "gpu";
      byId("adapter").textContent = adapter
        ? `WebGPU on ${adapter.description}${adapter.isSoftware ? " (software, slow)" : ""}`
        : "Reference backend, on the processor";
      update({ backend });
      const edits =
        source && source === this.source && this.setup ? { ...this.document } : undefined;
      await this.open(source ?? { kind: "demo", resolution: FIRST_RESOLUTION[backend] }, edits);
    });
  }

  open(source: SetupSource, edits?: { path: string; text: string }): Promise<void> {
    const doing = source.kind === "demo" ? "Making the valley" : "Opening the setup";
    return this.attempt(doing, async (isCurrent) => {
      if (!this.engine) {
        this.source = source;
        return this.offerReference("There is no WebGPU device to open the setup with.");
      }
      const setup = await this.engine.open(source);
      if (!isCurrent()) return;
      [this.source, this.setup] = [source, setup];
      await this.choose(edits?.path ?? setup.configs[0][0], edits?.text);
    });
  }

  /** Takes one of the open setup's configurations. */
  choose(path: string, edited?: string): Promise<void> {
    return this.attempt("Reading the setup", async (isCurrent) => {
      this.notices.clear();
      update({ scene: undefined, cell: undefined });
      this.document.open(path, new Map(this.setup!.configs).get(path)!);
      if (edited !== undefined) this.document.setText(edited);
      await this.engine!.forget();
      await this.load(isCurrent);
    });
  }

  run(): Promise<void> {
    this.runTask = this.task + 1;
    return this.attempt("Reading the setup", async (isCurrent) => {
      const { text } = this.document;
      // The same text is not read again, so its warnings stand.
      this.notices.clear(text === this.textLoaded ? ".error" : ".notice");
      await this.load(isCurrent);
      if (!isCurrent()) return;
      location.hash = "valley";
      scrollTo({ top: 0 });
      update({ busy: { text: "Preparing the terrain" } });
      await this.engine!.run(Number(selectOf("budget").value) * 2 ** 20);
      this.textOfRun = text;
    });
  }

  stop(): void {
    if (state.busy) update({ busy: { text: "Stopping" } });
    void this.engine?.stop();
  }

  readonly fail = (error: unknown): void => {
    const { name, message, problems }: Failure = failureOf(error);
    if (name === "AbortError") return;
    if (name === "DeviceError") return this.offerReference(message);
    if (!problems) return this.notices.error(message);
    this.document.refuse(problems);
    this.notices.error(message, [
      "Edit the parameters",
      () => {
        this.notices.clear(".error");
        location.hash = "parameters";
      },
    ]);
  };

  private async load(isCurrent: () => boolean): Promise<void> {
    this.textLoaded = this.document.text;
    const scene = await this.engine!.load(this.document.path, this.document.text);
    if (isCurrent()) update({ scene });
  }

  private async attempt(
    text: string,
    work: (isCurrent: () => boolean) => Promise<void>,
  ): Promise<void> {
    const task = ++this.task;
    const isCurrent = (): boolean => task === this.task;
    update({ busy: { text } });
    try {
      await work(isCurrent);
    } catch (error) {
      if (isCurrent()) this.fail(error);
    }
    if (isCurrent()) update({ busy: undefined });
  }

  private halt(): void {
    this.task++;
    this.worker?.terminate();
    this.engine = undefined;
    this.notices.clear();
    byId("adapter").textContent = "";
    update({ backend: undefined, scene: undefined, status: undefined, busy: undefined });
  }

  private offerReference(cause: string): void {
    this.halt();
    const ownSetup = this.source?.kind === "demo" ? undefined : this.source;
    this.notices.error(
      `${cause}\nThe reference backend computes the same model on the processor. It is much slower, so it suits a small scene, and shows it as a map.`,
      ["Use the reference backend", () => void this.start(false, ownSetup)],
      ["Try WebGPU again", () => void this.start(true, this.source)],
    );
  }
}
