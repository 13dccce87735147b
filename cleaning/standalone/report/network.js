// One chart, drawn when it is asked for: a sensor's readings, its estimates and its closest references.

const network = JSON.parse(document.getElementById("network").textContent);
const dialog = document.querySelector("dialog");
const chart = dialog.querySelector(".chart");
const episodes = [...document.querySelectorAll("#episodes tbody tr")];

const BLANK = -(2 ** 29); // as in network_records.py
const [QUESTIONED, SUSPECT, FAIL] = [0, 3, 4];
const FURTHEST_ON_SCALE = 30; // °C beyond the sound values; a refused reading further off is pinned
const LARGEST_TEMPERATURE = 99; // anything larger is an error code
const BUCKETS = 900;
const MARGIN = 0.07;
const DAY = 86400;
const ONSET = 3 * DAY; // as in network_records.py
const CONFIG = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
const COLOURS = { accepted: "#0072B2", refused: "#D55E00", estimate: "#000000", questioned: "#cdbbef" };
const REFERENCE_COLOURS = ["#009E73", "#CC79A7", "#97A1A8", "#E69F00"];

// Plotly's date strings have no zone, and JavaScript would take them for local time.
const dateOf = (seconds) => new Date(seconds * 1000).toISOString().slice(0, -1);
const parseDate = (text) => Date.parse(text.replace(" ", "T") + (text.length > 10 ? "Z" : "")) / 1000;

async function unpack(packed) {
  const deflated = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = bytes.length / 4;
  const [time, raw, estimate, flag] = [0, 1, 2, 3].map((column) => {
    let total = 0;
    return Array.from({ length: count / 4 }, (_, row) => {
      const at = (column * count) / 4 + row;
      const word = bytes[at] | (bytes[count + at] << 8) | (bytes[2 * count + at] << 16) | (bytes[3 * count + at] << 24);
      return (total += (word >>> 1) ^ -(word & 1));
    });
  });
  const degrees = (hundredths) => (hundredths === BLANK ? null : hundredths / 100);
  const readings = (refused) => raw.map((value, i) => ([SUSPECT, FAIL].includes(flag[i]) === refused ? degrees(value) : null));
  return {
    times: time.map((seconds) => network.period[0] + seconds),
    accepted: readings(false),
    refused: readings(true),
    questioned: raw.map((value, i) => (flag[i] === QUESTIONED ? degrees(value) : null)),
    estimate: estimate.map(degrees),
  };
}

const recordOf = (position) => (network.sensors[position].record ??= unpack(network.sensors[position].packed));

// The points in view: in each narrow bucket its lowest and highest, and a blank where the line breaks.
function inView({ times, values }, [from, to]) {
  const buckets = new Map();
  times.forEach((time, i) => {
    if ((times[i + 1] ?? time) < from || (times[i - 1] ?? time) > to) return;
    const key = Math.floor(((time - from) / (to - from)) * BUCKETS);
    const [low, high] = buckets.get(key) ?? [i, i];
    const beats = (best, sign) => values[best] === null || (values[i] !== null && sign * (values[i] - values[best]) > 0);
    buckets.set(key, [beats(low, -1) ? i : low, beats(high, 1) ? i : high]);
  });
  const rows = [...new Set([...buckets.values()].flat())].sort((one, other) => one - other);
  return { times: rows.map((i) => times[i]), values: rows.map((i) => values[i]) };
}

function scale(lines) {
  const valuesOf = (refused) =>
    lines.filter((line) => Boolean(line.isRefused) === refused).flatMap((line) => line.values).filter((value) => value !== null);
  const sound = valuesOf(false);
  const [low, high] = sound.length
    ? [Math.min(...sound) - FURTHEST_ON_SCALE, Math.max(...sound) + FURTHEST_ON_SCALE]
    : [-LARGEST_TEMPERATURE, LARGEST_TEMPERATURE];
  const shown = sound.concat(valuesOf(true).filter((value) => value > low && value < high));
  const [bottom, top] = shown.length ? [Math.min(...shown), Math.max(...shown)] : [0, 0];
  const margin = Math.max(MARGIN * (top - bottom), 0.5);
  return [bottom - margin, top + margin];
}

// Plotly takes text for markup, so it is given no name of the user's.
function trace({ times, values, colour, width, role, isRefused }, [bottom, top]) {
  const isLone = (value, i) => value !== null && (values[i - 1] ?? values[i + 1] ?? null) === null;
  const isPinned = (value) => value !== null && (value < bottom || value > top);
  return {
    x: times.map(dateOf),
    y: values.map((value) => (value === null ? null : Math.min(Math.max(value, bottom), top))),
    customdata: values,
    hovertemplate: `%{x|%Y-%m-%d %H:%M} UTC<br>${role}: %{customdata} °C<extra></extra>`,
    mode: "lines+markers",
    line: { color: colour, width },
    marker: {
      color: colour,
      opacity: 1,
      line: { width: 0 },
      size: values.map((value, i) => (isLone(value, i) || isPinned(value) ? (isRefused ? 8 : 3 * width) : 0)),
    },
  };
}

let shown = { lines: [], episode: null };

function draw(period) {
  const lines = shown.lines.map((line) => ({ ...line, ...inView(line, period) }));
  const range = scale(lines);
  const band = ({ start, end }) => ({
    type: "rect", layer: "below", yref: "paper", y0: 0, y1: 1, x0: dateOf(start), x1: dateOf(end),
    fillcolor: "#fdf5e2", line: { color: "#f3dca5", width: 1 },
  });
  const layout = {
    margin: { l: 36, r: 10, t: 8, b: 36 },
    font: { family: "system-ui, sans-serif", size: 11, color: "#566570" },
    showlegend: false,
    hovermode: "closest",
    shapes: shown.episode ? [band(shown.episode)] : [],
    xaxis: { type: "date", range: period.map(dateOf), gridcolor: "#edf0f2" },
    yaxis: { range, fixedrange: true, gridcolor: "#edf0f2", zeroline: false },
  };
  return Plotly.react(chart, lines.map((line) => trace(line, range)).reverse(), layout, CONFIG);
}

async function linesOf(position, partner) {
  const own = await recordOf(position);
  const others = [...new Set([...network.sensors[position].references, partner ?? position])].filter((other) => other !== position);
  const references = others.map(async (other, i) => {
    const { times, accepted, refused } = await recordOf(other);
    // The other sensor of a swap or a disagreement is flagged too, and is the evidence.
    const values = other === partner ? accepted.map((value, row) => value ?? refused[row]) : accepted;
    const name = network.sensors[other].title;
    return { times, values, name, role: "Reference", colour: REFERENCE_COLOURS[i], width: 1 };
  });
  const line = (role, key) => ({ times: own.times, values: own[key], name: role, role, colour: COLOURS[key], width: 1.5 });
  return [
    { ...line("Bad", "refused"), isRefused: true },
    line("Estimate", "estimate"),
    line("Good", "accepted"),
    ...(await Promise.all(references)),
    ...(own.questioned.some((value) => value !== null) ? [{ ...line("Question, not flagged", "questioned"), width: 6 }] : []),
  ];
}

function keyOf({ name, colour }) {
  const [item, mark] = ["li", "i"].map((tag) => document.createElement(tag));
  mark.style.color = colour;
  item.append(mark, name);
  return item;
}

const numbersOf = (element) => Object.fromEntries(Object.entries(element.dataset).map(([key, text]) => [key, Number(text)]));

function whole() {
  const { times } = shown.lines[0];
  return [times[0] - 1, times.at(-1) + 1];
}

async function show(position, period, row) {
  const episode = row && numbersOf(row);
  shown = { lines: await linesOf(position, episode?.partner), episode };
  document.getElementById("charted").textContent = network.sensors[position].title;
  document.getElementById("sentence").textContent = row?.cells[1].textContent ?? "";
  document.getElementById("lines").replaceChildren(...shown.lines.map(keyOf));
  document.getElementById("onset").hidden = !episode || episode.end - episode.start <= 2 * ONSET;
  dialog.showModal();
  const [first, last] = whole();
  const isNew = !chart.layout;
  const isInside = period && period[0] < last && period[1] > first;
  await draw(isInside ? [Math.max(period[0], first - DAY), Math.min(period[1], last + DAY)] : [first, last]);
  Plotly.Plots.resize(chart);
  if (!isNew) return;
  chart.on("plotly_doubleclick", () => draw(whole()));
  chart.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("xaxis.range"))) draw(chart.layout.xaxis.range.map(parseDate));
  });
}

function showEpisode(row) {
  const { sensor, first, last } = numbersOf(row);
  return show(sensor, [first, last], row);
}

// A click on a fault shows its episode, elsewhere the fortnight around it, and on the name the whole record.
function showStrip(strip, event) {
  const { sensor } = numbersOf(strip);
  const picture = event.target.closest("svg");
  if (!picture) return show(sensor);
  const { left, width } = picture.getBoundingClientRect();
  const perPixel = (network.period[1] - network.period[0]) / width;
  const time = network.period[0] + (event.clientX - left) * perPixel;
  const isHit = (own) => own.sensor === sensor && own.start - 3 * perPixel <= time && time <= own.end + 3 * perPixel;
  const row = episodes.find((row) => isHit(numbersOf(row)));
  return row ? showEpisode(row) : show(sensor, [time - 7 * DAY, time + 7 * DAY]);
}

document.querySelector("main").addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button) return;
  if (button.matches(".strip")) showStrip(button, event);
  else if (button.closest("#episodes")) showEpisode(button.closest("tr"));
  else show(numbersOf(button.closest("tr")).sensor);
});
document.getElementById("whole").addEventListener("click", () => draw(whole()));
document.getElementById("onset").addEventListener("click", () => draw([shown.episode.start - ONSET, shown.episode.start + ONSET]));
for (const input of document.querySelectorAll("input[type=search]")) {
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    for (const row of input.closest("section").querySelectorAll("tbody tr")) {
      row.hidden = ![...row.cells].slice(0, 2).some((cell) => cell.textContent.toLowerCase().includes(wanted));
    }
  });
}
