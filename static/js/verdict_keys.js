// data-verdict: the keyboard presses this button only while the episode's chart can be seen.

const LEAST_IN_VIEW = 0.75; // of the chart's height, or of the window's if that is less

function isOnScreen(chart) {
  const { top, bottom, height } = chart.getBoundingClientRect();
  return Math.min(bottom, innerHeight) - Math.max(top, 0) >= LEAST_IN_VIEW * Math.min(height, innerHeight);
}

// series.js sets data-shows-episode each time that it has drawn the chart.
function obstacle(chart) {
  if (!chart.dataset.showsEpisode) return "the chart had not loaded. Answer again once it is drawn.";
  if (chart.dataset.showsEpisode === "false") return "the chart does not show the episode. Go back to its period and sensor.";
  return isOnScreen(chart) ? "" : "the chart was off the screen. Look at it, and answer again.";
}

// A click that counts no presses of a pointer comes from a shortcut, or from Enter in the form.
addEventListener("click", (event) => {
  const [chart, notice] = ["series-chart", "unseen"].map((id) => document.getElementById(id));
  if (!notice) return;
  const cause = event.detail === 0 && event.target.matches("[data-verdict]") && obstacle(chart);
  notice.hidden = !cause;
  if (!cause) return;
  event.preventDefault();
  notice.textContent = `Nothing was saved, because ${cause}`;
  chart.scrollIntoView({ block: "nearest" });
});
