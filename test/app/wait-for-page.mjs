// Preloaded into a run on the reference backend, which yields through `setImmediate` after each
// batch. It holds the run there until a page listens, so a short run cannot end unseen.
import { subscribe } from "node:diagnostics_channel";

const pageListens = new Promise((resolve) =>
  subscribe("http.server.request.start", ({ request }) => {
    if (request.url.endsWith("live/events")) resolve();
  }),
);
const { setImmediate } = globalThis;
globalThis.setImmediate = (...args) => void pageListens.then(() => setImmediate(...args));
