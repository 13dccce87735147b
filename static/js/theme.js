// What every chart shares.

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

// Colour-blind-safe, and without the orange and vermilion that mean a fault.
const SERIES = ["#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#332288", "#999933", "#882255", "#44aa99", "#222222", "#aa4499", "#117733", "#6699cc"];
export const seriesColour = (position) => SERIES[position % SERIES.length];

// Plotly reads a subset of HTML in names and hover text, and %{…} in templates.
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%", "&#37;");

export const pageData = () => JSON.parse(document.getElementById("chart-data").textContent);

export const axis = (more) => ({ gridcolor: "#edf0f2", linecolor: colour("line"), zeroline: false, automargin: true, ...more });
export const titled = (text, more) => axis({ title: { text, standoff: 6 }, ...more });

export function draw(element, traces, layout, config) {
  const usual = {
    font: { family: "system-ui, sans-serif", size: 12, color: colour("ink") },
    margin: { l: 44, r: 10, t: 10, b: 30 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", uirevision: "kept" },
    hoverlabel: { align: "left", namelength: -1 },
  };
  return Plotly.react(element, traces, { ...usual, ...layout }, { responsive: true, displayModeBar: false, showTips: false, ...config });
}
