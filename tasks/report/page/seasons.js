// This season over the earlier ones, by week of the year, with the bands of the level and the peak.

const MOST_EARLIER_SEASONS = 5;
const COMPARABLE_FACTOR = 5;
const SEASON_WEEKS = 53;
const EARLIER_TONES = ["#5d9ccb", "#8f99a6", "#b4bac3", "#c5cad2", "#d7dbe1"];
const BANDS = [
  ["moderate", "#7850ab10"],
  ["high", "#7850ab24"],
  ["very high", "#7850ab3a"],
];

/** Each season's first week and its values by the week's last day, the newest season first. */
function seasonsOf({ tracks }) {
  const numbers = series(tracks.season, "season_week");
  const seasons = new Map();
  for (const [day, value] of series(tracks.season, "value")) {
    const first = day - 7 * (numbers.get(day) - 1);
    seasons.set(first, (seasons.get(first) ?? new Map()).set(day, value));
  }
  return [...seasons].reverse().slice(0, MOST_EARLIER_SEASONS + 1);
}

/** If so, the peak is drawn with the seasons, where it does not flatten the newest counts. */
const hasSeasons = (details) => seasonsOf(details).length > 1;

function seasonName(first) {
  const [year, month] = isoOf(first).split("-").map(Number);
  return month < 6 ? `${year}` : `${year}/${`${year + 1}`.slice(2)}`;
}

/** By ISO 8601, of the week that holds most of the seven days up to `end`. */
function weekOfYear(end) {
  const thursday = end - 3 - modulo(end, 7) + 3;
  return Math.floor((thursday - dayOf(`${isoOf(thursday).slice(0, 4)}-01-01`)) / 7) + 1;
}

function paintBands(plot, bands) {
  const { ctx, bbox } = plot;
  const y = (value) => clamp(plot.valToPos(value, "y", true), bbox.top, bbox.top + bbox.height);
  const edges = BANDS.map(([name]) => bands[name.replace(" ", "_")]);
  ctx.save();
  Object.assign(ctx, {
    font: `${11 * uPlot.pxRatio}px system-ui, sans-serif`,
    textAlign: "right",
    textBaseline: "bottom",
  });
  BANDS.forEach(([name, colour], i) => {
    if (edges[i] == null) return;
    const [bottom, top] = [y(edges[i]), edges[i + 1] == null ? bbox.top : y(edges[i + 1])];
    ctx.fillStyle = colour;
    ctx.fillRect(bbox.left, top, bbox.width, bottom - top);
    ctx.fillStyle = "#5b3a8c";
    if (bottom - top > 13 * uPlot.pxRatio) ctx.fillText(name, bbox.left + bbox.width - 4, bottom - 1);
  });
  ctx.restore();
}

function levelSentence(row, [bands]) {
  if (!row.season_level || !bands)
    return "There is no level: that takes a recent week and two earlier seasons of like reports.";
  const from = (name) => valueText(row, bands[name], true);
  return (
    `Against ${counted(bands.seasons, "earlier season")} the level is ${row.season_level}. ` +
    `A week is moderate from ${from("moderate")}, high from ${from("high")} and very high from ${from("very_high")}.`
  );
}

function yearBeforeSentence(row, current, [, before]) {
  const [day, drawn] = lastEntry(current);
  // The page gives one figure for the signal's week.
  const [value, rough] = day === row.reported ? [row.weekly_cases ?? drawn, row.nowcast] : [drawn, false];
  const then = before.get(day - 364);
  // As in `season.py`: a week that dwarfs all of the season before more likely tells of a change in the reporting.
  if (then == null || value > COMPARABLE_FACTOR * greatest([...before.values()])) return null;
  return `The week to ${dateText(day)} had ${quantity(row, value, rough)}, against ${valueText(row, then)} in that week a year before.`;
}

/** Null for a region without an earlier season. */
function seasonCard(row) {
  const { details } = row;
  const [newest, ...earlier] = seasonsOf(details);
  if (!earlier.length) return null;
  const [first, reported] = newest;
  const filling = new Map(fillingReports(row, reported, first).map(({ day, expected }) => [day, expected]));
  const current = new Map([...reported, ...filling]);
  const charts = new Charts("season", first - 4, first + 7 * SEASON_WEEKS - 4, () => {});
  const past = earlier.map(([start, values], i) => {
    const shift = 7 * Math.round((first - start) / 7);
    return {
      label: seasonName(start),
      values: new Map([...values].map(([day, value]) => [day + shift, value])),
      colour: EARLIER_TONES[i],
      width: i ? 1.2 : 1.8,
      loose: i > 0,
    };
  });
  const fan = forecastFan(row, "cases", true, lastEntry(current));
  const [peak] = details.peaks;
  const figure = charts.chart({
    label: isRate(row) ? "Rate by week" : `${capital(row.feed.unit)} a week`,
    height: 320,
    weekEnd: first,
    format: (value) => valueText(row, value),
    lines: [
      ...past.reverse(),
      ...fan.lines,
      { label: seasonName(first), values: current, colour: INK.navy, width: 2.6 },
      { label: "Nowcast", values: filling, colour: INK.navy, dots: true },
      ...peakLines(peak),
    ],
    bands: fan.bands,
    under: (plot) => details.level_bands.forEach((bands) => paintBands(plot, bands)),
    over: (plot) => paintPeak(plot, peak),
    remark: (day) => `week ${weekOfYear(day)} of the year`,
  });
  shownCharts.push(charts);
  return chartCard("season", "This season over the earlier ones", row, figure, [
    yearBeforeSentence(row, current, earlier[0]),
    levelSentence(row, details.level_bands),
    peakSentence(row, peak),
  ]);
}
