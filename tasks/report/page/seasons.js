// This season over the earlier ones. `season_chart.py` draws it; here are its words and its readout.

const SEASON_DAYS = 365;

/** If so, the peak is drawn with the seasons, where it does not flatten the newest counts. */
const hasSeasons = (details) => details.seasons.length > 0;

function seasonName(start) {
  const [year, month] = start.split("-").map(Number);
  return month < 6 ? `${year}` : `${year}/${`${year + 1}`.slice(2)}`;
}

const levelBasis = (bands) =>
  bands?.seasons ? `against ${counted(bands.seasons, "earlier season")}` : "by the thresholds in the settings";

function levelSentence(row, [bands]) {
  if (!row.season_level || !bands)
    return "There is no level: that takes a recent week and two earlier seasons, or the setting level_thresholds.";
  const from = (name) => valueText(row, bands[name], true);
  return (
    `${capital(levelBasis(bands))} the level is ${row.season_level}. ` +
    `A week is low from ${from("low")}${bands.seasons ? " (the epidemic threshold)" : ""}, ` +
    `moderate from ${from("moderate")}, high from ${from("high")} and very high from ${from("very_high")}.`
  );
}

function yearBeforeSentence(row, { newest: [date, drawn], year_before: then }) {
  // The page gives one figure for the signal's week.
  const [value, rough] = dayOf(date) === row.reported ? [row.weekly_cases ?? drawn, row.nowcast] : [drawn, false];
  return (
    then != null &&
    `The week to ${isoText(date)} had ${quantity(row, value, rough)}, against ${valueText(row, then)} in that week a year before.`
  );
}

/** The values of each season in the week that is drawn nearest to `place`, a count of days into the season. */
function seasonValues(row, { starts, nowcast, newest }, place) {
  const weeks = series(row.details.tracks.season, "value");
  const nearest = (start) => dayOf(start) + place - 3 + modulo(dayOf(newest[0]) - dayOf(start) - place + 3, 7);
  const day = nearest(starts.at(-1));
  const values = [
    ["Forecast", forecastWeeks(row, "cases").find((week) => dayOf(week.target_end_date) === day)?.median],
    ["Nowcast", nowcast.find(([date]) => dayOf(date) === day)?.[1]],
    ...starts.map((start) => [seasonName(start), weeks.get(nearest(start))]).reverse(),
  ];
  return [
    el("b", `Week to ${dateText(day)}`),
    values.map(([name, value]) => value != null && el("div", el("span", name), el("b", valueText(row, value)))),
  ];
}

function seasonFigure(row, season) {
  const readout = el("div.readout", { hidden: true, role: "status" });
  const cursor = el("div.cursor", readout);
  const label = isRate(row) ? "Rate by week" : `${capital(row.feed.unit)} a week`;
  const frame = el("div.plot.seasons", {
    tabindex: 0,
    role: "application",
    "aria-label": `${label}. Arrow keys read the values.`,
  });
  frame.innerHTML = season.chart; // Our own markup, of numbers and dates alone.
  const area = frame.appendChild(el("div.area", cursor));
  const first = modulo(dayOf(season.newest[0]) - dayOf(season.starts.at(-1)), 7);
  let week = Math.floor((dayOf(season.newest[0]) - dayOf(season.starts.at(-1))) / 7);

  function read(number) {
    week = clamp(Math.round(number), 0, Math.floor((SEASON_DAYS - first) / 7));
    const share = (first + 7 * week) / SEASON_DAYS;
    cursor.style.left = `${100 * share}%`;
    cursor.classList.toggle("late", share > 0.5);
    fill(readout, seasonValues(row, season, first + 7 * week)).hidden = false;
  }
  area.onpointermove = area.onpointerdown = ({ offsetX }) =>
    read((SEASON_DAYS * (offsetX / area.clientWidth) - first) / 7);
  area.onmouseleave = frame.onblur = () => (readout.hidden = true);
  frame.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!step || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    read(week + step);
  };
  return el("figure", el("figcaption", el("b", label), seasonKey()), frame);
}

/** Null for a region without an earlier season. */
function seasonCard(row) {
  const [season] = row.details.seasons;
  if (!season) return null;
  return chartCard("season", "This season over the earlier ones", row, seasonFigure(row, season), [
    yearBeforeSentence(row, season),
    levelSentence(row, row.details.level_bands),
    peakSentence(row, row.details.peaks[0]),
  ]);
}
