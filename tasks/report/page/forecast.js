// The forecast's fan, its table and its peak, for the charts that show them.

const FAN = {
  high95: "95% upper",
  high50: "50% upper",
  median: "Forecast",
  low50: "50% lower",
  low95: "95% lower",
};

const forecastWeeks = (row, measure) => row.details.forecasts.filter((week) => week.measure === measure);

/** Each forecast week's count, as the daily mean over its days. */
function dailyFan(weeks, quantile) {
  return new Map(
    weeks.flatMap((week) =>
      [6, 5, 4, 3, 2, 1, 0].map((back) => [dayOf(week.target_end_date) - back, week[quantile] / 7]),
    ),
  );
}

/** By week the fan opens from the newest week, a day and its value, if that is the one before its first. */
function forecastFan(row, measure, weekly, [day, value] = []) {
  const weeks = forecastWeeks(row, measure);
  const origin = weeks.length && dayOf(weeks[0].target_end_date) - 7 === day ? [[day, value]] : [];
  const byWeek = (quantile) =>
    new Map([...origin, ...weeks.map((week) => [dayOf(week.target_end_date), week[quantile]])]);
  const lines = Object.entries(FAN).map(([quantile, label]) => ({
    label,
    values: weekly ? byWeek(quantile) : dailyFan(weeks, quantile),
    colour: INK.orange,
    edge: quantile !== "median",
    loose: quantile !== "median",
    unread: weekly && origin[0]?.[0],
  }));
  const [high95, high50, , low50, low95] = lines;
  const bands = [
    [high95, low95, `${INK.orange}2b`],
    [high50, low50, `${INK.orange}4d`],
  ];
  return { lines, bands, keys: weeks.length ? [["50% and 95% ranges", `${INK.orange}4d`]] : [] };
}

const isAhead = (peak) =>
  Boolean(peak?.peak_date) && peak.peak_height != null && !(peak.passed_probability >= LIKELY_PASSED);

/** The peak as a point, and the top of its interval so that the scale makes room for it. */
function peakLines(peak) {
  if (!isAhead(peak)) return [];
  const at = (value) => new Map(value == null ? [] : [[dayOf(peak.peak_date), value]]);
  return [
    { label: "Peak, 80% upper", values: at(peak.peak_height_high), colour: INK.red, edge: true, loose: true },
    { label: "Peak", values: at(peak.peak_height), colour: INK.red, dots: true, solid: true },
  ];
}

function paintPeak(plot, peak) {
  if (!isAhead(peak)) return;
  const [day, height] = [dayOf(peak.peak_date), peak.peak_height];
  paintStroke(plot, [dayOf(peak.peak_date_low), height], [dayOf(peak.peak_date_high), height], INK.red);
  paintStroke(plot, [day, peak.peak_height_low], [day, peak.peak_height_high], INK.red);
}

function forecastSentence(row, measure, weekly) {
  const last = forecastWeeks(row, measure).at(-1);
  if (!last) {
    const reason = row.details.missing_forecasts.find((missing) => missing.measure === measure)?.reason;
    return reason ? `There is no forecast: ${inOwnWords(row, reason)}.` : "There is no forecast.";
  }
  const [low, high] = [last.low95, last.high95].map((value) => valueText(row, value, true, measure));
  return (
    `For the week to ${isoText(last.target_end_date)} the forecast is ${quantity(row, last.median, true, measure)}, ` +
    `with a 95% range of ${low} to ${high}.${weekly ? "" : " The chart shows each week as a daily mean."}`
  );
}

function forecastTable(row, measure) {
  const weeks = forecastWeeks(row, measure);
  const text = (value) => valueText(row, value, true, measure);
  const between = (low, high) => `${text(low)} – ${text(high)}`;
  const rows = weeks.map((week) => [
    isoText(week.target_end_date),
    text(week.median),
    between(week.low50, week.high50),
    between(week.low95, week.high95),
  ]);
  return weeks.length > 0 && simpleTable("Forecast", ["Week to", "Forecast", "50% range", "95% range"], rows);
}
