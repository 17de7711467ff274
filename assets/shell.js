// What the shell does in the browser: the title, focus, the temperature unit and clicks on days.

window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  shell: {
    showPage(page) {
      document.title = page.title;
      const moved = window.switchdashPath !== undefined && window.switchdashPath !== page.path;
      window.switchdashPath = page.path;
      requestAnimationFrame(() => {
        const tab = document.querySelector(".sidebar [aria-current]");
        if (tab) tab.parentElement.scrollLeft += tab.getBoundingClientRect().left - 120;
        if (!moved) return;
        window.scrollTo(0, 0);
        document.getElementById("page")?.focus({ preventScroll: true });
      });
    },

    chooseTemperatureUnit(unit) {
      const tenYears = 10 * 365 * 24 * 3600;
      document.cookie = `switchdash_temperature_unit=${unit}; path=/; max-age=${tenYears}; samesite=lax`;
      window.dash_clientside.set_props("page-version", { data: Date.now() });
    },
  },
});

// In a chart marked with data-day-page, a click opens the day named by the point's custom data or x.
const chartsOpeningDays = new WeakSet();

document.addEventListener("pointerdown", (event) => {
  const chart = event.target.closest?.("[data-day-page] .js-plotly-plot");
  if (!chart || chartsOpeningDays.has(chart)) return;
  chartsOpeningDays.add(chart);
  chart.on("plotly_click", ({ points }) => {
    const day = points
      .flatMap((point) => [point.customdata, point.x].flat())
      .map((value) => /^\d{4}-\d\d-\d\d/.exec(value)?.[0])
      .find(Boolean);
    const page = chart.closest("[data-day-page]")?.dataset.dayPage;
    if (day && page) window.dash_clientside.set_props("url", { href: `${page}?date=${day}` });
  });
}, true);

// A confirm button opens its dialog, and either answer closes it.
document.addEventListener("click", (event) => {
  const dialog = event.target.closest?.(".confirm button")?.closest(".confirm").querySelector("dialog");
  if (dialog?.open) dialog.close();
  else dialog?.showModal();
});
