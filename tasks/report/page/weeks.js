// Weekly data as weeks. A week is named by its last day.

const NEWEST_REPORTS = 9;
// A report whose nowcast adds or takes less than this share is as good as whole.
const FILLING_SHARE = 0.02;

const modulo = (value, by) => ((value % by) + by) % by;
const publishedSeries = (row, track, measure) =>
  series(row.details.tracks[track], nounOf(row, measure) === "rate" ? "rate" : `new_${measure}`);

/** Whether the newest reports come whole weeks apart, be it as rows of their own or among zeros. */
function isWeekly(row) {
  const published = publishedSeries(row, "published", "cases");
  const weeksApart = (days) => {
    const gaps = days.slice(-NEWEST_REPORTS).flatMap((day, i, all) => (i ? day - all[i - 1] : []));
    return gaps.length > 1 && gaps.filter((gap) => gap % 7 === 0).length >= 0.75 * gaps.length;
  };
  const days = [...published.keys()];
  return isRate(row) || weeksApart(days) || weeksApart(days.filter((day) => published.get(day)));
}

/** A day on which one of the region's weeks ends. */
const weekEndOf = (row) => row.reported ?? lastEntry(publishedSeries(row, "published", "cases"))[0] ?? 0;

/** The values of each week. */
function inWeeks(values, weekEnd) {
  const weeks = new Map();
  for (const [day, value] of values) {
    const end = day + modulo(weekEnd - day, 7);
    weeks.set(end, [...(weeks.get(end) ?? []), value]);
  }
  return [...weeks];
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Of what was published: a rate's mean, or the sum of the counts. */
const publishedWeeks = (values, weekEnd, rate) =>
  new Map(inWeeks(values, weekEnd).map(([end, own]) => [end, total(own) / (rate ? own.length : 1)]));

/** Of a model's days: a week that lacks one is unknown. */
const wholeWeeks = (values, weekEnd) =>
  new Map(inWeeks(values, weekEnd).flatMap(([end, own]) => (own.length === 7 ? [[end, total(own)]] : [])));

const onWeekEnds = (values, weekEnd) =>
  new Map([...values].filter(([day]) => modulo(weekEnd - day, 7) === 0));

/** The nowcast of each day or week that is still filling in. A sum of several reports has no interval. */
function fillingReports(row, reported, weekEnd) {
  const byDay = row.details.nowcasts.map((nowcast) => [dayOf(nowcast.date), nowcast]);
  const periods = weekEnd == null ? byDay.map(([day, one]) => [day, [one]]) : inWeeks(byDay, weekEnd);
  return periods
    .filter(([day]) => reported.has(day))
    .map(([day, own]) => {
      const missing = total(own.map((one) => one.expected - one.reported)) / (isRate(row) ? own.length : 1);
      const expected = Math.max(0, reported.get(day) + missing);
      const alone = own.length === 1 && Math.abs(own[0].expected - expected) <= FILLING_SHARE * expected;
      const [low, high] = alone ? [own[0].expected_low, own[0].expected_high] : [null, null];
      return { day, reported: reported.get(day), expected, low, high, basis: own[0].basis };
    })
    .filter((_, i, all) =>
      all.slice(0, i + 1).some((one) => Math.abs(one.expected - one.reported) > FILLING_SHARE * one.expected),
    );
}
