import { axis, colour, draw, pageData } from "./theme.js";

const LEAP_YEAR = 2024;
const { years, year, maps, largest } = pageData();
const days = Array.from({ length: 366 }, (_, day) => new Date(Date.UTC(LEAP_YEAR, 0, day + 1)).toISOString().slice(0, 10));
const rows = year ? Array.from({ length: 24 }, (_, hour) => `${String(hour).padStart(2, "0")}:00`) : years.map(String);

// Any flag at all must stand out from a good day, however small its share.
const colorscale = [[0, colour("sound")], [0.0001, colour("slightly-bad")], [0.5, colour("bad")], [1, colour("very-bad")]];

// In a common year, 28 February fills the place of the 29th.
function dateOf(rowYear, day) {
  const date = `${rowYear}${day.slice(4)}`;
  return new Date(date).toISOString().startsWith(date) ? date : `${rowYear}-02-28`;
}
const dates = rows.map((row) => days.map((day) => dateOf(year ?? row, day)));

document.querySelectorAll(".calendar").forEach(async (element, position) => {
  const map = maps[position];
  const trace = {
    type: "heatmap", x: days, y: rows, z: map.z, zmin: 0, zmax: year ? largest : 100, colorscale, showscale: false,
    ygap: year ? 0 : 2, hoverongaps: false, text: dates,
    hovertemplate: year ? "%{text}, %{y}<br>%{z:.1f} °C<extra></extra>" : "%{text}<br>%{z:.0f}% bad<extra></extra>",
  };
  const unevaluated = new Set(map.unevaluated);
  const unjudged = {
    ...trace, z: rows.map((_, row) => days.map((_, day) => (unevaluated.has(row * days.length + day) ? 0 : null))),
    colorscale: [0, 1].map((end) => [end, colour("unjudged")]), hovertemplate: "%{text}<br>Not evaluated<extra></extra>",
  };
  await draw(element, unevaluated.size ? [trace, unjudged] : [trace], {
    height: 34 + (year ? 170 : 22 * rows.length), plot_bgcolor: colour("missing"), margin: { l: 44, r: 4, t: 4, b: 26 },
    xaxis: axis({ type: "date", tickformat: "%b", dtick: "M1", ticklabelmode: "period", showgrid: false, fixedrange: true }),
    yaxis: axis({ type: "category", autorange: "reversed", dtick: year ? 6 : 1, showgrid: false, fixedrange: true }),
  });
  element.on("plotly_click", ({ points: [{ text: day }] }) => {
    location.href = `${element.dataset.station}?${new URLSearchParams({ sensor: map.sensor, start: day, end: day })}`;
  });
});
