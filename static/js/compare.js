import { axis, colour, draw, pageData, plain, seriesColour, titled } from "./theme.js";

const { start, step, stations } = pageData();
const [base] = stations;
const element = document.getElementById("comparison");
const hasOthers = stations.length > 1;

const line = (station, position, y, more) => ({
  name: plain(station.name), legendgroup: String(position), x0: start, dx: step * 1000, y, mode: "lines",
  line: { color: seriesColour(position), width: 1.2 }, hovertemplate: "%{y:.1f} °C", ...more,
});
const differences = ({ means }) => means.map((mean, row) => (mean === null || base.means[row] === null ? null : mean - base.means[row]));
const traces = [
  ...stations.map((station, position) => line(station, position, station.means)),
  ...stations.slice(1).map((station, position) => line(station, position + 1, differences(station), { yaxis: "y2", showlegend: false, hovertemplate: "%{y:+.1f} °C" })),
];

await draw(element, traces, {
  showlegend: true, hovermode: "x unified",
  dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger must be able to scroll the page
  annotations: [{ text: `Difference from ${plain(base.name)}`, visible: hasOthers, showarrow: false, xref: "paper", yref: "paper", x: 0, y: 0.37, xanchor: "left", yanchor: "bottom" }],
  xaxis: axis({ type: "date", anchor: hasOthers ? "y2" : "y" }),
  yaxis: titled("Temperature, °C", { domain: [hasOthers ? 0.44 : 0, 1], fixedrange: true }),
  yaxis2: titled("Difference, °C", { domain: [0, 0.37], fixedrange: true, zeroline: true, zerolinecolor: colour("muted") }),
});

// The table and the resolution follow the period, so a zoom asks the server.
element.on("plotly_relayout", (change) => {
  if (!change["xaxis.range[0]"]) return;
  const query = new URLSearchParams(location.search);
  query.set("start", change["xaxis.range[0]"].slice(0, 10));
  query.set("end", change["xaxis.range[1]"].slice(0, 10));
  location.search = query;
});
