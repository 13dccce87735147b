// What every chart shares.

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

const SERIES_COLOURS = 12;
export const seriesColour = (position) => colour(`series-${(position % SERIES_COLOURS) + 1}`);

// Of a colour written as #rgb or #rrggbb.
export function faded(hex, opacity) {
  const channels = (hex.length === 4 ? hex.replace(/\w/g, "$&$&") : hex).match(/\w\w/g);
  return `rgba(${channels.map((channel) => parseInt(channel, 16))},${opacity})`;
}

export const onSchemeChange = (redraw) => matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

// Plotly reads a subset of HTML in names and hover text, and %{…} in templates.
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%", "&#37;");

export const pageData = () => JSON.parse(document.getElementById("chart-data").textContent);

export const axis = (more) => ({ gridcolor: colour("grid"), linecolor: colour("line"), zeroline: false, automargin: true, ...more });
export const titled = (text, more) => axis({ title: { text, standoff: 6 }, ...more });

export function draw(element, traces, layout, config) {
  const usual = {
    font: { family: "system-ui, sans-serif", size: 12, color: colour("ink") },
    paper_bgcolor: colour("paper"),
    plot_bgcolor: colour("paper"),
    margin: { l: 44, r: 10, t: 10, b: 30 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", uirevision: "kept" },
    hoverlabel: { align: "left", namelength: -1 },
  };
  return Plotly.react(element, traces, { ...usual, ...layout }, { responsive: true, displayModeBar: false, showTips: false, ...config });
}
