// One chart a sensor. They share a time range, and each fits its scale to the readings in view.

const record = JSON.parse(document.getElementById("record").textContent);
const charts = [...document.querySelectorAll(".chart")];

const FURTHEST_ON_SCALE = 20; // °C beyond the cleaned values; a refused reading further off is pinned
const LARGEST_TEMPERATURE = 99; // anything larger is an error code
const MARGIN = 0.07;
const PATCHES = { across: 130, up: 14 };
const CONFIG = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
const MARKERS = {
  bad: { symbol: "triangle-up", size: 6, color: "#E69F00", line: { color: "#7a5400", width: 0.5 } },
  veryBad: { symbol: "x-thin", size: 6, line: { color: "#D55E00", width: 1.5 } },
};

const timeOf = (row) => (record.start + row * record.step) * 1000;
// Plotly's date strings have no zone, and JavaScript would take them for local time.
const dateOf = (time) => new Date(time).toISOString().slice(0, -1);
const parseDate = (text) => Date.parse(text.replace(" ", "T") + (text.length > 10 ? "Z" : ""));
const WHOLE = [timeOf(-0.5), timeOf(record.length - 0.5)];

function valuesInView(traces, [from, to]) {
  return traces.flatMap(({ rows, values }) =>
    values.filter((value, i) => value !== null && timeOf(rows[i]) >= from && timeOf(rows[i]) <= to),
  );
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

function scale(sensor, period) {
  const cleaned = valuesInView([sensor.accepted, sensor.estimate], period);
  const [low, high] = extent(cleaned);
  const isNear = (value) =>
    cleaned.length
      ? value > low - FURTHEST_ON_SCALE && value < high + FURTHEST_ON_SCALE
      : Math.abs(value) < LARGEST_TEMPERATURE;
  const shown = cleaned.concat(valuesInView([sensor.raw], period).filter(isNear));
  const [bottom, top] = shown.length ? extent(shown) : [0, 0];
  const margin = Math.max(MARGIN * (top - bottom), 0.5);
  return [bottom - margin, top + margin];
}

// A line shows nothing of a reading that has a gap on both sides.
function loneReadings({ rows, values }) {
  const isLone = (_, i) => values[i] !== null && (values[i - 1] ?? values[i + 1] ?? null) === null;
  return { rows: rows.filter(isLone), values: values.filter(isLone) };
}

// One marker for each patch of the chart, so that a long fault does not hide the lines under it.
function spaced({ rows, values }, [from, to], [bottom, top], place) {
  const taken = new Set();
  const kept = rows.map((row, i) => {
    const across = (timeOf(row) - from) / (to - from);
    const up = (place(values[i]) - bottom) / (top - bottom);
    const patch = `${Math.round(across * PATCHES.across)},${Math.round(up * PATCHES.up)}`;
    return across >= 0 && across <= 1 && !taken.has(patch) && taken.add(patch);
  });
  return { rows: rows.filter((_, i) => kept[i]), values: values.filter((_, i) => kept[i]) };
}

function traces(sensor, period, [bottom, top]) {
  const trace = (name, points, place, style) => ({
    x: (points.dates ??= points.rows.map((row) => dateOf(timeOf(row)))),
    y: points.values.map(place),
    customdata: points.values,
    hovertemplate: `%{x|%Y-%m-%d %H:%M} UTC<br>${name}: %{customdata} °C<extra></extra>`,
    ...style,
  });
  const onScale = (value) => (value !== null && value >= bottom && value <= top ? value : null);
  const pinned = (value) => Math.min(Math.max(value, bottom), top);
  const asIs = (value) => value;
  const dots = { mode: "markers", marker: { color: sensor.colour, size: 3 } };
  const line = (name, points, color, place = asIs) =>
    trace(name, points, place, { mode: "lines", line: { color, width: 1.1 } });
  const markers = (name, grade) =>
    trace(name, spaced(sensor[grade], period, [bottom, top], pinned), pinned, {
      mode: "markers",
      marker: MARKERS[grade],
      cliponaxis: false,
    });
  return [
    { ...line("Question", sensor.questioned), line: { color: "#cdbbef", width: 7 }, hovertemplate: null, hoverinfo: "skip" },
    line("Raw", sensor.raw, "#9aa3a9", onScale),
    line("Good", sensor.accepted, sensor.colour),
    line("Estimate", sensor.estimate, "#1d2a33"),
    trace("Good", loneReadings(sensor.accepted), asIs, dots),
    markers("Bad", "bad"),
    markers("Very bad", "veryBad"),
  ];
}

function draw(chart, sensor, period) {
  const range = scale(sensor, period);
  const layout = {
    margin: { l: 40, r: 10, t: 8, b: 36 },
    font: { family: "system-ui, sans-serif", size: 11, color: "#566570" },
    showlegend: false,
    hovermode: "closest",
    xaxis: { type: "date", range: period.map(dateOf), gridcolor: "#edf0f2" },
    yaxis: { range, fixedrange: true, gridcolor: "#edf0f2", zeroline: false },
  };
  return Plotly.react(chart, traces(sensor, period, range), layout, CONFIG);
}

const show = (period) => Promise.all(charts.map((chart, i) => draw(chart, record.sensors[i], period)));

await show(WHOLE);
for (const chart of charts) {
  chart.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("xaxis.range"))) {
      show(chart.layout.xaxis.range.map(parseDate));
    }
  });
  chart.on("plotly_doubleclick", () => show(WHOLE));
}
document.getElementById("whole").addEventListener("click", () => show(WHOLE));
for (const button of document.querySelectorAll("button[data-sensor]")) {
  button.addEventListener("click", () => {
    const { sensor, first, last } = button.dataset;
    show([timeOf(Number(first)), timeOf(Number(last))]);
    charts[sensor].scrollIntoView({ block: "center" });
  });
}
