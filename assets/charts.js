// What pointers do in a chart. Each chart is set up when it is first pressed.

const pressedCharts = new WeakSet();

document.addEventListener("pointerdown", (event) => {
  const chart = event.target.closest?.(".js-plotly-plot");
  if (!chart || pressedCharts.has(chart)) return;
  pressedCharts.add(chart);
  chart.on("plotly_click", ({ points }) => openDay(chart, points));
  // A finger must be able to scroll the page across a chart. The tool bar turns zooming back on.
  if (event.pointerType === "touch") window.Plotly.relayout(chart, { dragmode: false });
}, true);

// In a chart marked with data-day-page, a click opens the day in the point's custom data or x.
function openDay(chart, points) {
  const page = chart.closest("[data-day-page]")?.dataset.dayPage;
  const day = points
    .flatMap((point) => [point.customdata, point.x].flat())
    .map((value) => /^\d{4}-\d\d-\d\d/.exec(value)?.[0])
    .find(Boolean);
  if (page && day) window.dash_clientside.set_props("url", { href: `${page}?date=${day}` });
}
