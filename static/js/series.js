// The station chart: its controls, its address, and dragging a span into a form.

import { renewList } from "./episode_list.js";
import { arrange, layout } from "./panels.js";
import { draw, onSchemeChange } from "./theme.js";
import { traces } from "./traces.js";

const DAY = 86400;
const RECHECK_MS = 2000;
const NARROW = 500; // pixels
const MOST_IN_NARROW_LEGEND = 4;
const VIEW_KEYS = ["sensor", "start", "end", "baseline"];
const LIST_KEYS = ["kind", "status", "verdict", "order"];

const element = (id) => document.getElementById(id);
const [panel, chart, controls, note, filter] = ["series", "series-chart", "view", "series-note", "episode-filter"].map(element);
const wallText = (seconds) => new Date(Math.round(seconds / 60) * 60000).toISOString().slice(0, 16);
const wallSeconds = (value) => (typeof value === "number" ? value : Date.parse(`${value.replace(" ", "T")}${value.length === 10 ? "T00:00" : ""}Z`)) / 1000;

let view, data, request;
let draggedInto = null; // the form that takes a dragged span; null while dragging zooms

// The review queue fixes the view itself, so its address is left alone.
const ownsAddress = () => !panel.dataset.view;

function readAddress() {
  const query = new URLSearchParams(panel.dataset.view || location.search);
  view = Object.fromEntries([...VIEW_KEYS, ...LIST_KEYS].map((key) => [key, query.get(key) ?? ""]));
  if (query.get("day")) view.start = view.end = query.get("day");
}

const queryOf = (values) => new URLSearchParams(Object.entries(values).filter(([, value]) => value));

// With no period chosen it is the whole record, where a long fault is plainest.
function chartQuery() {
  const { sensor, start, end, baseline } = view;
  return queryOf({ sensor, start: start || (end ? "" : panel.dataset.first), end, baseline, width: chart.clientWidth });
}

function show(changes) {
  Object.assign(view, changes);
  if (ownsAddress()) history.pushState(null, "", `?${queryOf(view)}`);
  if (filter) renewList();
  if (VIEW_KEYS.some((key) => key in changes)) load();
}

const showPeriod = (start, end) => show({ start: wallText(start), end: wallText(end) });

async function load() {
  request?.abort();
  const { signal } = (request = new AbortController());
  chart.ariaBusy = "true";
  try {
    const response = await fetch(`${panel.dataset.source}?${chartQuery()}`, { signal });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.detail);
    data = answer;
    await redraw();
    reflect();
    if (data.is_stale) setTimeout(() => signal.aborted || draggedInto || load(), RECHECK_MS);
  } catch (error) {
    if (signal.aborted) return;
    note.textContent = `The chart could not be loaded. ${error.message}`;
  }
  chart.ariaBusy = "false";
}

const spanIn = (form) => ({ start: wallSeconds(form.start.value.slice(0, 16)), end: wallSeconds(form.end.value.slice(0, 16)) });

function underReview() {
  const form = element("episode-form");
  if (!form) return null;
  return { ...spanIn(form), ids: [form.sensor.value, form.partner.value].map(Number), hasSpikes: form.kind.value === "spike" };
}

async function redraw() {
  const isFirst = !chart.data;
  const focus = underReview();
  // In the queue the stylesheet fits the chart to the screen. Elsewhere it grows with the sensors.
  const panels = arrange(data, focus, ownsAddress() ? 0 : chart.clientHeight);
  if (ownsAddress()) chart.style.height = `${panels.height}px`;
  const shaded = [focus, draggedInto?.id === "label-form" && spanIn(draggedInto)].filter((span) => span && span.start <= span.end);
  const arranged = { ...layout(data, panels, shaded, draggedInto ? "select" : "zoom"), height: panels.height, width: chart.clientWidth };
  if (chart.clientWidth < NARROW) {
    arranged.xaxis.nticks = 3; // Plotly's own choice lets the dates overlap
    arranged.showlegend = data.sensors.length <= MOST_IN_NARROW_LEGEND; // the lanes name the colours too
  }
  await draw(chart, traces(data, panels, focus), arranged, { doubleClick: false, responsive: false });
  if (focus) chart.dataset.showsEpisode = focus.start <= data.end && focus.end >= data.start && data.sensors.some(({ id }) => focus.ids.includes(id));
  if (!isFirst) return;
  chart.on("plotly_relayout", (change) => {
    if (change["xaxis.range[0]"] || change["xaxis.range[1]"]) showPeriod(...chart.layout.xaxis.range.map(wallSeconds));
  });
  chart.on("plotly_click", ({ points: [point] }) => point.data.meta === "corrections" && location.assign(point.customdata));
  chart.on("plotly_doubleclick", () => showPeriod(data.first, data.last));
  chart.on("plotly_selected", (selection) => selection?.range && takeSpan(selection.range.x.map(wallSeconds).sort((a, b) => a - b)));
}

function reflect() {
  controls.sensor.value = view.sensor;
  controls.baseline.checked = Boolean(view.baseline);
  for (const end of ["start", "end"]) {
    if (document.activeElement !== controls[end]) controls[end].value = wallText(Math.floor(data[end] / 60) * 60).slice(0, 10);
  }
  if (filter) ["sensor", ...LIST_KEYS].forEach((key) => (filter[key].value = view[key]));
  const shown = {
    detail: !data.mean_days, means: data.mean_days, markers: data.has_markers || underReview()?.hasSpikes,
    unscored: data.sensors.some(({ lane }) => lane.unscored.length), events: data.events.length, absences: data.absences.length, corrections: data.corrections.length,
  };
  for (const entry of panel.querySelectorAll("[data-shown]")) entry.hidden = !shown[entry.dataset.shown];
  element("no-differences").hidden = data.has_differences || !data.has_readings;
  note.textContent = data.note;
}

function takeSpan([start, end]) {
  draggedInto.start.value = wallText(start);
  draggedInto.end.value = wallText(end);
  for (const box of draggedInto.querySelectorAll("[name=sensors]")) {
    if (data.sensors.length === 1) box.checked = Number(box.value) === data.sensors[0].id;
  }
  redraw();
  // The focus stays out of the episode's fields, so that its keys still work.
  if (draggedInto.id === "episode-form") return;
  draggedInto.grade.focus({ preventScroll: true });
  draggedInto.scrollIntoView({ block: "nearest" });
}

function offerDragging() {
  const modes = [["label-mode", "label-form"], ["adjust-mode", "episode-form"]].map((ids) => ids.map(element)).filter(([button]) => button);
  for (const [button, form] of modes) {
    button.addEventListener("click", () => {
      draggedInto = draggedInto === form ? null : form;
      modes.forEach(([other, its]) => (other.ariaPressed = String(its === draggedInto)));
      element("label-form").hidden = draggedInto !== element("label-form");
      if (data) redraw();
    });
  }
  element("label-form")?.addEventListener("submit", ({ target }) => (target.next.value = location.pathname + location.search + location.hash));
}

function press({ days, move }) {
  if (days === "all") return showPeriod(data.first, data.last);
  const end = Math.min(data.end, data.last);
  if (days) return showPeriod(end - days * DAY, end);
  const shift = move * (data.end - data.start);
  showPeriod(data.start + shift, data.end + shift);
}

function change({ name, value, checked }) {
  if (name === "baseline") return show({ baseline: checked ? "1" : "" });
  if (name === "sensor") return show({ sensor: value });
  // A date field reports each digit of the year as it is typed.
  const [start, end] = [controls.start.value, controls.end.value];
  if (value >= "1900") show(start && end && start <= end ? { start, end } : { start: value, end: value });
}

if (panel) {
  controls.addEventListener("click", ({ target }) => data && target.matches("[data-days], [data-move]") && press(target.dataset));
  controls.addEventListener("change", ({ target }) => change(target));
  controls.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("popstate", () => (readAddress(), load(), filter && renewList()));
  filter?.addEventListener("change", ({ target }) => show({ [target.name]: target.value }));
  addEventListener("resize", () => data && redraw());
  onSchemeChange(() => data && redraw());
  for (const id of ["episode-form", "label-form"]) element(id)?.addEventListener("change", () => data && redraw());
  offerDragging();
  readAddress();
  load();
}
