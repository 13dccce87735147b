import { colour, draw, pageData, plain, seriesColour, titled } from "./theme.js";

const { reach, sensor_years: sensorYears, shown } = pageData();
const MOST_NAMED = 8;
const stations = [...new Set(reach.map((curve) => curve.station).filter(Boolean))];
const models = [...new Set(reach.map((curve) => curve.model))];
const ratios = () => ({ xaxis: titled("Recall: share of bad readings flagged", { range: [-0.03, 1.03] }), yaxis: titled("Precision: share of flags that are right", { range: [-0.03, 1.03] }) });
const READOUT = "precision %{y:.3f}, recall %{x:.3f}<extra>%{fullData.name}</extra>";

const curves = reach.map((curve) => ({
  name: `${plain(curve.station ?? "mean")}, ${curve.model}`, x: curve.recall, y: curve.precision, text: curve.reach,
  showlegend: !curve.station || stations.length <= MOST_NAMED, mode: "lines+markers",
  line: { color: curve.station ? seriesColour(stations.indexOf(curve.station)) : colour("ink"), width: 1.5, dash: curve.model === shown ? "solid" : "dot" },
  marker: { size: curve.reach.map((steps) => (steps ? 5 : 11)), opacity: 1, symbol: curve.station ? "circle" : "diamond" },
  hovertemplate: `λ = %{text}<br>${READOUT}`,
}));
draw("figure-8", curves, { ...ratios(), showlegend: true });

const clouds = models.flatMap((model) =>
  [...new Set(sensorYears.map((point) => point.reach))].map((steps) => {
    const points = sensorYears.filter((point) => point.model === model && point.reach === steps);
    return {
      name: steps ? `${model}, widened` : model, mode: "markers", visible: steps ? "legendonly" : true,
      x: points.map((point) => point.recall), y: points.map((point) => point.precision), text: points.map((point) => plain(point.name)),
      marker: { size: 8, opacity: 0.75, color: model === shown ? seriesColour(0) : colour("raw"), symbol: (model === shown ? "circle" : "square") + (steps ? "-open" : "") },
      hovertemplate: `%{text}<br>${READOUT}`,
    };
  }),
);
draw("figure-9", clouds, ratios());
