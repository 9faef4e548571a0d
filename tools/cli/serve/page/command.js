// The command that asks what the page shows.

import { byId, setText } from "./dom.js";

/**
 * As it must be typed for a shell to pass it on unchanged.
 * @param {string} word
 */
function shellWord(word) {
  return /^[\w.,:=/+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * @param {import("./table.js").Source} source
 * @param {import("./view.js").View} view
 */
export function showCommand({ index, frozen }, view) {
  const [command, copy] = [byId("command"), byId("copy")];
  view.onChange(() => {
    const operands = [index, ...view.conditions()];
    const flags = [...(frozen ? ["--frozen"] : []), ...(operands.some((word) => word.startsWith("-")) ? ["--"] : [])];
    setText(command, ["rangefold", "stats", ...flags, ...operands].map(shellWord).join(" "));
    setText(copy, "Copy");
  });
  copy.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(command.textContent ?? "");
      setText(copy, "Copied");
    } catch {
      // A page from another machine may not use the clipboard.
      getSelection()?.selectAllChildren(command);
      setText(copy, "Selected");
    }
  });
}
