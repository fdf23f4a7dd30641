// Calls from a page to a worker, and events back.
import type { ConfigProblem } from "../config/index.js";

/** An error as it crosses from a worker. */
export interface Failure {
  name: string;
  message: string;
  problems?: readonly ConfigProblem[];
}

type Reply = { id: number; result?: unknown; failure?: Failure } | { event: string; data: unknown };

export type Remote<Api> = {
  [Name in keyof Api]: Api[Name] extends (...given: infer Given) => infer Result
    ? (...given: Given) => Promise<Awaited<Result>>
    : never;
};
export type Listeners<Events> = { [Name in keyof Events]: (data: Events[Name]) => void };
export type Emit<Events> = <Name extends keyof Events>(event: Name, data: Events[Name]) => void;

export function failureOf(error: unknown): Failure {
  const { name = "Error", message = String(error), problems } = Object(error) as Partial<Failure>;
  return { name, message, problems };
}

/** In a worker: answers calls to the methods of `api`. */
export function answerCalls(api: object): void {
  const methods = api as Record<string, (...given: unknown[]) => unknown>;
  addEventListener("message", async ({ data: { id, name, given } }) => {
    try {
      postMessage({ id, result: await methods[name](...given) });
    } catch (error) {
      postMessage({ id, failure: failureOf(error) });
    }
  });
}

/** In a page: the worker's methods. They reject with a `Failure`. */
export function connect<Api, Events>(worker: Worker, listeners: Listeners<Events>): Remote<Api> {
  const waiting = new Map<number, { resolve(result: unknown): void; reject(why: Failure): void }>();
  let lastId = 0;
  let broken: Failure | undefined;
  worker.addEventListener("message", ({ data: reply }: MessageEvent<Reply>) => {
    if ("event" in reply) return listeners[reply.event as keyof Events](reply.data as never);
    if (reply.failure) waiting.get(reply.id)?.reject(reply.failure);
    else waiting.get(reply.id)?.resolve(reply.result);
    waiting.delete(reply.id);
  });
  worker.addEventListener("error", ({ message = "it could not be loaded" }) => {
    broken = { name: "Error", message: `The engine has stopped (${message}). Reload the page.` };
    for (const { reject } of waiting.values()) reject(broken);
  });
  const call = (name: string | symbol, given: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      if (broken) return reject(broken);
      waiting.set(++lastId, { resolve, reject });
      const canvases = given.filter((value) => value instanceof OffscreenCanvas);
      worker.postMessage({ id: lastId, name, given }, canvases);
    });
  return new Proxy({} as Remote<Api>, {
    get:
      (_, name) =>
      (...given: unknown[]) =>
        call(name, given),
  });
}
