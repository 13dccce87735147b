// Names the day under the pointer, and opens the sensor's chart around it.

const DAY_MS = 86_400_000;
const figure = document.querySelector(".strips");
const days = Number(figure?.dataset.days);
const dateAt = (day) => new Date(Date.parse(figure.dataset.first) + day * DAY_MS).toISOString().slice(0, 10);

function dayUnder(event, strip) {
  const { left, width } = strip.getBoundingClientRect();
  return Math.min(days - 1, Math.floor(((event.clientX - left) / width) * days));
}

figure?.addEventListener("pointermove", (event) => {
  const strip = event.target.closest("svg");
  if (strip) strip.parentElement.title = dateAt(dayUnder(event, strip));
});

figure?.addEventListener("click", (event) => {
  const strip = event.target.closest("svg");
  if (!strip) return;
  const [day, reach] = [dayUnder(event, strip), Math.ceil(days / 40)];
  const address = new URL(strip.parentElement.querySelector("a").href);
  address.searchParams.set("start", dateAt(day - reach));
  address.searchParams.set("end", dateAt(day + reach));
  location.href = address;
});
