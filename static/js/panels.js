// The station chart's panels on their one time axis: temperatures, differences, and a lane a sensor.

import { axis, colour, faded, plain, seriesColour } from "./theme.js";

export const [TEMPERATURES, LANES] = ["y", "y2"];
const FIRST_DIFFERENCE_AXIS = 3;
export const differenceAxis = (row) => `y${FIRST_DIFFERENCE_AXIS + row}`;
const MOST_ROWS = 8;
const LEAST_DIFFERENCE = 2.5; // °C either way, so that a good sensor's noise looks small
const WILD_SHARE = 0.02;
const LONGEST_NAME = 10;
const MOST_EVENT_LINES = 40; // more would hide the readings
// In pixels
const [TEMPERATURE_HEIGHT, SHARED_HEIGHT, ROW_HEIGHT, LANE_HEIGHT, HEADING] = [210, 170, 64, 20, 22];
const MARGIN = { l: 44, r: 10, t: 28, b: 36 };

const known = (values) => values.filter((value) => value !== null);
const padded = ([low, high]) => [low - (high - low) * 0.05, high + (high - low) * 0.05];
const swatch = (position) => `<span style="color:${seriesColour(position)}">■</span>`;
const short = (code) => plain(code.length > LONGEST_NAME ? `…${code.slice(1 - LONGEST_NAME)}` : code);

function extent(values, share = 0) {
  const ordered = Float64Array.from(known(values)).sort();
  const cut = Math.floor(share * ordered.length);
  return ordered.length ? [ordered[cut], ordered.at(-1 - cut)] : [];
}

function temperatureRange(data, focus) {
  if (!data.mean_days || focus?.hasSpikes || data.sensors[0].baseline) return padded(data.range);
  const [low, high] = extent(data.sensors.flatMap(({ measured, estimated }) => [...measured.y, ...estimated.y]));
  return padded(low < high ? [Math.max(low, data.range[0]) - 0.5, Math.min(high, data.range[1]) + 0.5] : data.range);
}

// The `wild` share of the values may lie on the scale's edge, or they would flatten a slow fault.
function differenceRange(sensors, focus, wild) {
  const isReviewed = (time) => time >= focus.start && time <= focus.end;
  const reviewed = sensors.filter(({ id }) => focus?.ids.includes(id));
  const ends = [
    ...(reviewed.length ? reviewed : sensors).flatMap(({ difference }) => extent(difference.y, wild)),
    ...reviewed.flatMap(({ difference }) => extent(difference.y.filter((_, position) => isReviewed(difference.x[position])), wild)),
  ];
  return padded([Math.min(-LEAST_DIFFERENCE, ...ends) * 1.15, Math.max(LEAST_DIFFERENCE, ...ends) * 1.15]);
}

// Each sensor's differences get a row of their own, unless the page has given the chart a `fixedHeight`.
export function arrange(data, focus, fixedHeight) {
  const count = data.sensors.length;
  const hasDifferences = data.has_differences;
  const hasRows = hasDifferences && !fixedHeight && count > 1 && count <= MOST_ROWS;
  const lanes = Math.min(count * LANE_HEIGHT, fixedHeight ? fixedHeight / 4 : Infinity);
  const frame = MARGIN.t + MARGIN.b + lanes + HEADING * (1 + (hasRows ? count : Number(hasDifferences)));
  const shared = fixedHeight ? (fixedHeight - frame) * 0.45 : SHARED_HEIGHT;
  const rows = hasRows ? Array(count).fill(ROW_HEIGHT) : hasDifferences ? [shared] : [];
  const allRows = rows.reduce((sum, row) => sum + row, 0);
  const height = fixedHeight || frame + allRows + TEMPERATURE_HEIGHT;
  const groups = hasRows ? data.sensors.map((sensor) => [sensor]) : [data.sensors];
  return {
    height, lanes, rows, hasRows, temperatures: height - frame - allRows,
    temperatureRange: temperatureRange(data, focus), differenceRanges: groups.map((sensors) => differenceRange(sensors, focus, data.has_markers ? 0 : WILD_SHARE)),
    rowOf: (sensor) => (hasRows ? data.sensors.indexOf(sensor) : 0),
  };
}

// `shaded` are spans to mark across all the panels.
export function layout(data, panels, shaded, dragmode) {
  const inner = panels.height - MARGIN.t - MARGIN.b;
  const annotations = [];
  let top = inner;
  const heading = (text) => {
    annotations.push({ text, font: { color: colour("muted") }, xref: "paper", yref: "paper", x: 0, y: top / inner, xanchor: "left", yanchor: "top", yshift: -4, showarrow: false });
    top -= HEADING;
  };
  const panel = (height, more) => axis({ domain: [Math.max(0, top - height) / inner, ((top -= height) + height) / inner], anchor: "x", fixedrange: true, ...more });

  const axes = { yaxis: panel(panels.temperatures, { range: panels.temperatureRange, ticksuffix: " °C" }) };
  panels.rows.forEach((height, row) => {
    const { code, position } = data.sensors[row];
    heading(panels.hasRows ? `${swatch(position)} <b>${plain(code)}</b> minus its references` : `${data.sensors.length > 1 ? "Each" : "The"} sensor minus its references`);
    axes[`yaxis${FIRST_DIFFERENCE_AXIS + row}`] = panel(height, { range: panels.differenceRanges[row], ticksuffix: " °C", nticks: panels.hasRows ? 5 : 6, zeroline: true, zerolinecolor: colour("raw"), showline: true });
  });
  heading("Episodes above, labels below");
  axes.yaxis2 = panel(panels.lanes, {
    range: [data.sensors.length - 0.5, -0.5], showgrid: false, tickvals: data.sensors.map((_, lane) => lane),
    ticktext: data.sensors.map(({ code, position }) => `${short(code)} ${swatch(position)}`),
  });

  const box = { type: "rect", layer: "below", line: { width: 0 } };
  const shapes = data.sensors.map((_, lane) => ({ ...box, xref: "paper", x0: 0, x1: 1, yref: LANES, y0: lane - 0.42, y1: lane + 0.42, fillcolor: colour("grid") }));
  for (const { start, end } of shaded) shapes.push({ ...box, yref: "paper", y0: 0, y1: 1, x0: start * 1000, x1: end * 1000, fillcolor: faded(colour("ink"), 0.06), line: { width: 1, color: colour("muted") } });
  const turns = data.events.filter(({ kind }) => kind !== "visited");
  for (const { time } of turns.length <= MOST_EVENT_LINES ? turns : []) {
    shapes.push({ type: "line", layer: "below", yref: "paper", y0: 0, y1: 1, x0: time * 1000, x1: time * 1000, line: { width: 1, dash: "dot", color: colour("muted") } });
  }
  return {
    ...axes, annotations, shapes, dragmode, margin: MARGIN, selectdirection: "h", showlegend: true, hovermode: "closest", barmode: "overlay",
    xaxis: axis({
      type: "date", range: [data.start * 1000, data.end * 1000], anchor: LANES, tickangle: 0,
      showspikes: true, spikemode: "across", spikethickness: 1, spikedash: "solid", spikecolor: colour("raw"),
    }),
  };
}
