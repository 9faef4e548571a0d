// Puts the page together.

import { RETRY_MS, Unreachable, ask } from "./api.js";
import { showCommand } from "./command.js";
import { byId, html, setText } from "./dom.js";
import { HeatMap } from "./heat-map.js";
import { Histogram } from "./histogram.js";
import { Lane } from "./lane.js";
import { Rows } from "./rows.js";
import { showStatus } from "./status.js";
import { Summary } from "./summary.js";
import { Table } from "./table.js";
import { TextBars } from "./text-bars.js";
import { setUpToolbar } from "./toolbar.js";
import { View } from "./view.js";
import { Watcher } from "./watcher.js";

const CHARTS_BESIDE_MAP = 4;

async function start() {
  const source = await ask("source");
  document.title = `${source.name} · rangefold`;
  setText(byId("name"), source.name);
  const table = new Table(source, await ask("info"));
  await table.survey(table.info);

  const view = new View(table);
  const charts = table.keys.map((key) => (key.type === "text" ? new TextBars(key, view) : new Histogram(key, view)));
  const map = table.axes.length >= 2 ? new HeatMap(table, view) : null;
  const cards = charts.map((chart) => chart.element);
  if (map) byId("lead").append(map.element, html("div", { class: "cards" }, ...cards.splice(0, CHARTS_BESIDE_MAP)));
  byId("rest").append(...cards);
  setUpToolbar(table, view);
  showCommand(source, view);

  // The heat map and the rows may take a search of the whole table, and must not hold up the rest.
  const watcher = new Watcher(table, view);
  const report = () => showStatus([watcher, ...lanes]);
  /** @type {Lane[]} */
  const lanes = [[new Summary(table, view), ...charts], map ? [map] : [], [new Rows(table, view)]]
    .map((panels) => new Lane(panels, report));
  view.onChange(() => lanes.forEach((lane) => lane.refresh()));
  byId("main").hidden = false;
  view.notify();
  watcher.run(() => lanes.forEach((lane) => lane.renew()), report);
}

function tryToStart() {
  start().catch((failure) => {
    showStatus([{ isBusy: false, isSlow: false, failure }]);
    if (failure instanceof Unreachable) setTimeout(tryToStart, RETRY_MS);
  });
}

tryToStart();
