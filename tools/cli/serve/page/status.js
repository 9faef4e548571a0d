// Whether the page is live, loading or in trouble.

import { Unreachable } from "./api.js";
import { byId, set, setText } from "./dom.js";

const WORDS = { live: "Live", loading: "Loading", failed: "Error", gone: "Server gone" };

/** @param {{ isBusy: boolean, isSlow: boolean, failure: Error | null }[]} workers The first failure is told. */
export function showStatus(workers) {
  const failure = workers.find((worker) => worker.failure)?.failure;
  const isLoading = workers.some((worker) => worker.isSlow);
  const state = failure instanceof Unreachable ? "gone" : isLoading ? "loading" : failure ? "failed" : "live";
  setText(set(byId("status"), { "data-state": state }), WORDS[state]);
  setText(byId("trouble"), failure?.message ?? "");
  set(byId("main"), { "aria-busy": String(workers.some((worker) => worker.isBusy)) });
}
