import { axis, draw, pageData, plain, seriesColour, titled } from "./theme.js";

const { days, sensors } = pageData();
const hours = sensors[0].z.map((_, hour) => hour);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const hourAxis = () => titled("Hour of the day", { dtick: 3, fixedrange: true });

const sensorChoice = document.getElementById("baseline-sensor");
const monthChoice = document.getElementById("difference-month");

function drawBaseline() {
  const trace = {
    type: "heatmap", x: days, y: hours, z: sensors[sensorChoice.selectedIndex].z, zsmooth: "best", colorscale: "Viridis",
    colorbar: { title: { text: "°C" }, thickness: 12, outlinewidth: 0 },
    hovertemplate: "%{x|%-d %b}, %{y}:00<br>%{z:.1f} °C<extra></extra>",
  };
  draw("baseline-chart", [trace], { xaxis: axis({ tickformat: "%b", dtick: "M2", fixedrange: true }), yaxis: hourAxis() });
}

function drawDifferences() {
  const isChosen = (_, day) => days[day].slice(5).startsWith(monthChoice.value);
  const byHour = sensors.map((sensor) => sensor.z.map((row) => mean(row.filter(isChosen))));
  const mast = hours.map((hour) => mean(byHour.map((values) => values[hour])));
  const traces = sensors.map((sensor, index) => ({
    name: plain(sensor.code), x: hours, y: byHour[index].map((value, hour) => value - mast[hour]),
    mode: "lines", line: { color: seriesColour(sensor.position) }, hovertemplate: "%{y:+.2f} °C",
  }));
  draw("difference-chart", traces, { hovermode: "x", xaxis: hourAxis(), yaxis: titled("°C", { zeroline: true, fixedrange: true }) });
}

sensorChoice.addEventListener("change", drawBaseline);
drawBaseline();
if (monthChoice) {
  for (let month = 1; month <= 12; month++) {
    monthChoice.add(new Option(new Date(2024, month - 1).toLocaleString("en", { month: "long" }), String(month).padStart(2, "0")));
  }
  monthChoice.addEventListener("change", drawDifferences);
  drawDifferences();
}
