// The station chart's traces, from what chart.json gives. Times are the station's wall clock.
// A measurement is always a solid line in its sensor's colour, and an estimate never is.

import { differenceAxis, LANES, TEMPERATURES } from "./panels.js";
import { colour, faded, plain, seriesColour } from "./theme.js";

const FEW_POINTS = 200;
const MARKS = { bad: ["triangle-up", "bad"], very_bad: ["x", "very-bad"] };
const QUIET = { showlegend: false, mode: "lines", hoverinfo: "skip" };
const LEAST_BAR = 1 / 600; // of the chart's width
const EVENTS_APART = 1 / 200; // likewise
const MOST_EVENTS_TOLD = 4;

const toMs = (seconds) => seconds.map((value) => value * 1000);
const wrapped = (text) => text.match(/.{1,48}(\s|$)|.{48}/gs).map(plain).join("<br>");
const within = (values, [low, high]) => values.map((value) => (value === null ? null : Math.min(Math.max(value, low), high)));
const onPaper = () => ({ bgcolor: colour("paper"), font: { color: colour("ink") } });
const points = ({ x, y }, range) => ({ x: toMs(x), y: within(y, range), customdata: y });

function hover(data, what, format = "") {
  const when = data.mean_days ? `${data.mean_days === 1 ? "the day" : `${data.mean_days} days`} around %{x|%-d %b %Y}` : "%{x|%-d %b %Y, %H:%M}";
  return `%{customdata${format}} ${what}<br>${when}<extra>%{fullData.name}</extra>`;
}

// A value between two gaps has no line to show it.
function dots(values, size, everywhere, symbol = "circle") {
  const isAlone = (position) => values[position] !== null && values[position - 1] == null && values[position + 1] == null;
  const sizes = values.map((_, position) => (everywhere || isAlone(position) ? size : 0));
  return { mode: sizes.some(Boolean) ? "lines+markers" : "lines", marker: { size: sizes, symbol, opacity: 1, line: { width: symbol === "circle" ? 0 : 1 } } };
}

// A closed outline for each unbroken run.
function outlines({ x, low, high }, range) {
  const shape = { x: [], y: [] };
  for (let first = 0, stop = 0; first < x.length; first = ++stop) {
    while (stop < x.length && low[stop] !== null) stop++;
    if (stop - first < 2) continue;
    shape.x.push(...x.slice(first, stop), ...x.slice(first, stop).reverse(), x[first]);
    shape.y.push(...high.slice(first, stop), ...low.slice(first, stop).reverse(), null);
  }
  return points(shape, range);
}

function sensorTraces(sensor, data, panels, isDetailed, hasMarks) {
  const [name, color] = [plain(sensor.code), seriesColour(sensor.position)];
  const own = { name, legendgroup: name, legendrank: sensor.position, yaxis: TEMPERATURES };
  const below = { ...own, yaxis: differenceAxis(panels.rowOf(sensor)) };
  const [above, around] = [panels.temperatureRange, panels.differenceRanges[panels.rowOf(sensor)]];
  const isClose = data.has_markers && sensor.measured.y.length < FEW_POINTS;
  const solid = (line, range) => ({
    ...points(line, range), ...dots(line.y, isClose ? 4 : 2.5, isClose), line: { color, width: isDetailed ? 1.4 : 1 }, opacity: isDetailed ? 1 : 0.55,
  });
  const halo = (line, range) => ({ ...QUIET, ...points(line, range), ...dots(line.y, 5), line: { color: faded(colour("bad"), 0.55), width: 6 } });
  const area = (shape, opacity) => ({ ...QUIET, ...shape, mode: "none", fill: "toself", fillcolor: faded(color, opacity) });
  const { band, baseline, difference, estimated } = sensor;
  const behind = [
    !data.mean_days && { ...own, ...area(points(band, above), 0.13), meta: "band" },
    difference.low && { ...below, ...area(outlines(difference, around), 0.2), meta: "spread" },
    { ...own, ...halo(sensor.measured_bad, above), meta: "measured_bad" },
    { ...below, ...halo(sensor.difference_bad, around), meta: "difference_bad" },
    { ...own, ...points(sensor.logged, above), meta: "logged", mode: "lines", showlegend: false, line: { color: faded(colour("raw"), 0.7), width: 1, dash: "4px,2px" }, hovertemplate: hover(data, "°C, as logged") },
    baseline && { ...own, ...QUIET, ...points(baseline, above), meta: "baseline", line: { color: faded(color, 0.5), width: 1, dash: "longdash" } },
    {
      ...own, ...points(estimated, above), ...dots(estimated.y, data.has_markers ? 6 : 0, false, "circle-open"), meta: "estimated", showlegend: false,
      line: { color, width: 1.4, dash: "2px,3px" }, hovertemplate: hover(data, "°C, estimated"),
    },
  ].filter(Boolean);
  const lines = [
    { ...own, ...solid(sensor.measured, above), meta: "measured", showlegend: true, hovertemplate: hover(data, data.mean_days ? "°C, mean of" : "°C") },
    { ...below, ...solid(difference, around), meta: "difference", showlegend: false, hovertemplate: hover(data, "°C from its references", ":+.2f") },
  ];
  const marks = Object.entries(sensor.flagged).map(([state, flagged]) => ({
    ...own, ...points(flagged, above), showlegend: false, meta: state, mode: "markers", cliponaxis: false,
    marker: { symbol: MARKS[state][0], color: colour(MARKS[state][1]), size: 5 }, hovertemplate: hover(data, `as logged: ${state.replace("_", " ")}`),
  }));
  return isDetailed ? { faint: [], behind, lines, marks: hasMarks ? marks : [] } : { faint: lines, behind: [], lines: [], marks: [] };
}

// Episodes take the upper half of a sensor's lane, and labels the lower. Corrections lie between.
function laneTraces(data) {
  const bars = (meta, shift, periods, more) => ({
    type: "bar", orientation: "h", meta, yaxis: LANES, showlegend: false, hoverinfo: "skip", width: 0.4, y: periods.map(({ lane }) => lane + shift),
    base: periods.map(({ start }) => new Date(start * 1000).toISOString().slice(0, -1)),
    x: periods.map(({ start, end }) => 1000 * Math.max(end - start, meta === "brief" ? 0 : (data.end - data.start) * LEAST_BAR)),
    ...more,
  });
  const drawn = (name, shift, marker) => {
    const periods = data.sensors.flatMap((sensor, lane) => sensor.lane[name].map(([start, end]) => ({ start, end, lane })));
    return bars(["question", "brief", "episode"].includes(name) ? name : `${name}_labels`, shift, periods, { marker });
  };
  const explained = (name, shift, more) => {
    const periods = data[name].flatMap((period) => data.sensors.flatMap(({ id }, lane) => (period.sensors.includes(id) ? { ...period, lane } : [])));
    return bars(name, shift, periods, { opacity: 0, hoverinfo: "text", hovertext: periods.map(({ text }) => wrapped(text)), hoverlabel: onPaper(), customdata: periods.map(({ address }) => address), ...more });
  };
  return [
    drawn("question", -0.2, { color: faded(colour("question"), 0.2), line: { color: colour("question"), width: 1.2 } }),
    drawn("brief", -0.2, { color: faded(colour("bad"), 0.6) }),
    drawn("episode", -0.2, { color: colour("bad") }),
    explained("absences", 0.2, { opacity: 1, marker: { color: faded(colour("label"), 0.4) } }),
    drawn("unscored", 0.2, { color: colour("missing") }),
    drawn("good", 0.2, { color: faded(colour("good-label"), 0.15), line: { color: colour("good-label"), width: 1.2 } }),
    drawn("bad", 0.2, { color: colour("label") }),
    explained("episodes", -0.2),
    explained("labels", 0.2),
    explained("corrections", 0, { opacity: 1, width: 0.22, marker: { color: colour("ink") } }),
  ];
}

// A mark in the lane of each sensor that an event concerns. Those too close to tell apart share their text.
function eventTrace(data) {
  const reach = (data.end - data.start) * EVENTS_APART;
  const marks = data.sensors.flatMap(({ id }, lane) => {
    const own = data.events.filter(({ sensors }) => sensors.includes(id));
    return own.map(({ time }) => ({ time, lane, near: own.filter((other) => Math.abs(other.time - time) <= reach) }));
  });
  const told = ({ near }) => [...near.slice(0, MOST_EVENTS_TOLD).map(({ text }) => wrapped(text)), ...(near.length > MOST_EVENTS_TOLD ? ["Zoom in for more."] : [])].join("<br>");
  return {
    ...QUIET, meta: "events", yaxis: LANES, mode: "markers", cliponaxis: false, x: toMs(marks.map(({ time }) => time)), y: marks.map(({ lane }) => lane),
    marker: { symbol: "diamond", size: 9, color: colour("ink"), line: { color: colour("paper"), width: 1 } },
    hoverinfo: "text", hovertext: marks.map(told), hoverlabel: onPaper(),
  };
}

// With a `focus`, the episode under review, the other sensors are only faint lines.
export function traces(data, panels, focus) {
  const isDetailed = (sensor) => !focus || data.sensors.length === 1 || focus.ids.includes(sensor.id);
  const hasMarks = data.has_markers || focus?.hasSpikes; // averages would hide the very readings to be judged
  const sensors = data.sensors.map((sensor) => sensorTraces(sensor, data, panels, isDetailed(sensor), hasMarks));
  const layered = ["faint", "behind", "lines", "marks"].flatMap((layer) => sensors.flatMap((sensor) => sensor[layer]));
  // Plotly drops an axis that has no data.
  const anchors = [LANES, ...panels.rows.map((_, row) => differenceAxis(row))].map((yaxis) => ({ ...QUIET, yaxis, x: [data.start * 1000], y: [0] }));
  return [...layered.filter(({ yaxis }) => data.has_differences || yaxis === TEMPERATURES), ...anchors, ...laneTraces(data), eventTrace(data)];
}
