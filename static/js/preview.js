import { axis, draw, pageData, plain, seriesColour, titled } from "./theme.js";

const traces = pageData().map(({ name, x, y }, position) => ({
  name: plain(name), x: x.map((seconds) => seconds * 1000), y,
  mode: x.length > 1 ? "lines" : "markers", line: { color: seriesColour(position), width: 1.2 },
}));
draw("preview-chart", traces, { showlegend: true, xaxis: axis({ type: "date" }), yaxis: titled("°C") });
