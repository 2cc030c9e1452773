// Whether a region is drawn by week, and its series if so. A week is named by its last day.

// A report whose nowcast adds or takes less than this share is as good as whole.
const FILLING_SHARE = 0.02;

const modulo = (value, by) => ((value % by) + by) % by;
const tracksOf = ({ details }, weekly) => (weekly ? details.by_week : details.tracks);
const publishedSeries = (row, track, measure, weekly = false) =>
  series(tracksOf(row, weekly)[track], nounOf(row, measure) === "rate" ? "rate" : `new_${measure}`);

const isWeekly = (row) => isRate(row) || row.details.period === "week";

/** A day on which one of the region's weeks ends. */
const weekEndOf = (row) => row.details.by_week.published?.first ?? row.reported ?? 0;

const onWeekEnds = (values, weekEnd) =>
  new Map([...values].filter(([day]) => modulo(weekEnd - day, 7) === 0));

/** The nowcast of each day or week that is still filling in. */
const fillingReports = ({ details }, weekly) =>
  (weekly ? details.nowcast_weeks : details.nowcasts)
    .map((one) => ({ ...one, day: dayOf(one.date), low: one.expected_low, high: one.expected_high }))
    .filter((_, i, all) =>
      all.slice(0, i + 1).some((one) => Math.abs(one.expected - one.reported) > FILLING_SHARE * one.expected),
    );
