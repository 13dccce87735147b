// The station chart's traces and layout, from what chart.json gives. Times are the station's wall clock.

import { axis, colour, plain, seriesColour, titled } from "./theme.js";

const FEW_POINTS = 200;
const STRIP_POINTS = 60;
const MARKS = { bad: ["triangle-up", "bad"], very_bad: ["x", "very-bad"] };

const toMs = (seconds) => seconds.map((value) => value * 1000);
const wrapped = (text) => text.match(/.{1,48}(\s|$)|.{48}/gs).map(plain).join("<br>");

function sensorTraces(sensor, [low, high]) {
  const [name, color] = [plain(sensor.code), seriesColour(sensor.position)];
  const quiet = { legendgroup: name, showlegend: false, mode: "lines", hoverinfo: "skip" };
  const onScale = (values) => values.map((value) => (value === null ? null : Math.min(Math.max(value, low), high)));
  const { cleaned, raw, band, baseline, flagged } = sensor;
  const size = pointSizes(cleaned.y);
  return {
    behind: [
      { ...quiet, x: toMs(band.x), y: band.y, mode: "none", fill: "toself", fillcolor: `${color}33` },
      { ...quiet, x: toMs(raw.x), y: raw.y, line: { color: colour("raw"), width: 1 } },
      ...(baseline ? [{ ...quiet, meta: "baseline", x: toMs(baseline.x), y: baseline.y, line: { color, width: 1, dash: "dot" } }] : []),
    ],
    line: {
      name, legendgroup: name, meta: "cleaned", x: toMs(cleaned.x), y: cleaned.y,
      mode: size.some(Boolean) ? "lines+markers" : "lines", line: { color, width: 1.3 }, marker: { size, opacity: 1, line: { width: 0 } },
      hovertemplate: "%{y} °C<br>%{x|%-d %b %Y, %H:%M}<extra>%{fullData.name}</extra>",
    },
    marks: Object.entries(flagged).map(([state, points]) => ({
      name, legendgroup: name, showlegend: false, meta: state, mode: "markers", cliponaxis: false,
      x: toMs(points.x), y: onScale(points.y), customdata: points.y,
      marker: { symbol: MARKS[state][0], color: colour(MARKS[state][1]), size: 5 },
      hovertemplate: `Raw %{customdata}, ${state.replace("_", " ")}<br>%{x|%-d %b %Y, %H:%M}<extra>%{fullData.name}</extra>`,
    })),
  };
}

// A reading between two gaps has no line to show it.
function pointSizes(values) {
  const isAlone = (position) => values[position] !== null && values[position - 1] == null && values[position + 1] == null;
  return values.map((_, position) => (values.length < FEW_POINTS || isAlone(position) ? 4 : 0));
}

// A bar along the chart's edge, with enough points for its text to show anywhere on it.
function strip(periods, data, y, color, meta) {
  const spacing = (data.end - data.start) / STRIP_POINTS;
  const points = periods.flatMap(({ start, end, text }) => {
    const [from, to] = [Math.max(start, data.start), Math.min(end, data.end)];
    const pieces = Math.max(1, Math.ceil((to - from) / spacing));
    const along = Array.from({ length: pieces + 1 }, (_, piece) => (from + ((to - from) * piece) / pieces) * 1000);
    return [...along.map((x) => ({ x, y, text: wrapped(text) })), { x: null, y: null }];
  });
  return {
    meta, yaxis: "y2", showlegend: false, mode: "lines+markers", line: { color, width: 5 }, marker: { size: 5, symbol: "square" },
    x: points.map((point) => point.x), y: points.map((point) => point.y), text: points.map((point) => point.text),
    hovertemplate: "%{text}<extra></extra>", hoverlabel: { bgcolor: "#fff" },
  };
}

// With a `focus`, the episode under review, only its sensors' flags are drawn and only it is shaded.
export function traces(data, focus) {
  const sensors = data.sensors.map((sensor) => sensorTraces(sensor, data.range));
  const detailed = sensors.filter((_, index) => !focus || sensors.length === 1 || focus.ids.includes(data.sensors[index].id));
  return [
    ...detailed.flatMap((sensor) => sensor.behind),
    ...sensors.map((sensor) => sensor.line),
    ...detailed.flatMap((sensor) => sensor.marks),
    strip(data.episodes, data, 0.99, colour("bad"), "episodes"),
    strip(data.labels, data, 0.01, colour("label"), "labels"),
  ];
}

export function layout(data, focus, dragmode) {
  const [low, high] = data.range;
  const margin = (high - low) * 0.05;
  const shade = ({ start, end }) => ({
    type: "rect", yref: "paper", y0: 0, y1: 1, x0: start * 1000, x1: end * 1000,
    fillcolor: colour("bad"), opacity: 0.1, line: { width: 0 }, layer: "below",
  });
  const isVisible = ({ start, end }) => end - start > (data.end - data.start) / 1000;
  return {
    dragmode, selectdirection: "h", showlegend: true, hovermode: "closest",
    xaxis: axis({ type: "date", range: toMs([data.start, data.end]) }),
    yaxis: titled("°C", { range: [low - margin, high + margin], fixedrange: true }),
    yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
    shapes: focus ? [{ ...shade(focus), opacity: 0.25, line: { width: 2, color: colour("bad") } }] : data.episodes.filter(isVisible).map(shade),
  };
}
