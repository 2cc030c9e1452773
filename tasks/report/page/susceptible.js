// Meilijson's model: the implied susceptible population and the infected.

const VARIANTS = [
  ["wave", "Wave by wave"],
  ["fixed", "First wave, fixed removal"],
  ["estimated", "First wave, removal from recoveries"],
];
const COMPARED_DAYS = 28;

function casesSoFar(track) {
  const removed = series(track, "removed");
  return new Map(
    [...series(track, "infected")].map(([day, infected]) => [day, infected + (removed.get(day) ?? 0)]),
  );
}

function susceptibleSentence(population) {
  const [day, size] = lastEntry(population);
  if (day == null) return null;
  const earlier = population.get(day - COMPARED_DAYS);
  const change = earlier && (100 * (size - earlier)) / earlier;
  const comparison = earlier
    ? `, ${amount(Math.abs(change))}% ${change < 0 ? "less" : "more"} than four weeks before`
    : "";
  return `On ${dateText(day)} the epidemic behaved as if it could reach ${roughly(size)} people${comparison}.`;
}

function scenarioSentence(row, fit, infected) {
  const [day, count] = lastEntry(infected);
  if (day == null)
    return fit.no_scenario_reason && `There is no scenario: ${inOwnWords(row, fit.no_scenario_reason)}.`;
  return `If the last month’s course went on, about ${roughly(count)} people would be infected on ${dateText(day)}. That is a scenario, not a prediction.`;
}

function waveSentences(row, fit, population) {
  if (fit.used_share == null)
    return [
      `Wave ${fit.wave} has no implied population${fit.reason ? `: ${inOwnWords(row, fit.reason)}` : ""}.`,
    ];
  return [
    `Wave ${fit.wave}, from ${isoText(fit.start_date)}, ${fit.is_current ? "has used" : "used"} ` +
      `${fit.k_identified ? "" : "very roughly "}${percent(fit.used_share)} of the people that it behaves as if it could reach.`,
    population.size > 0 &&
      "The line starts anew with each wave. While it rises, the wave is reaching new people.",
  ];
}

/** The model fitted to each wave's own counts. */
function byWaveParts(row, charts) {
  const { tracks, isps_wave_fits: fits } = row.details;
  const population = series(tracks.isps_wave, "implied_susceptible");
  const [own, ahead] = [tracks.isps_wave, tracks.isps_wave_scenario].map((track) =>
    series(track, "affected"),
  );
  // A line that ran on into the next wave would show a fall that never was.
  for (const { start_date } of fits) [population, own].forEach((values) => values.delete(dayOf(start_date)));
  const figure =
    own.size > 0 &&
    charts.chart({
      label: "People within reach of each wave",
      height: 240,
      lines: [
        { label: "Implied susceptible", values: population, colour: INK.blue, loose: true },
        {
          label: `The wave’s ${isRate(row) ? "people" : row.feed.unit} so far`,
          values: own,
          colour: INK.slate,
          area: true,
        },
        { label: "Scenario", values: ahead, colour: INK.orange, dashed: true, loose: true },
      ],
    });
  const fit = fits.at(-1);
  const scenario = scenarioSentence(row, fit, series(tracks.isps_wave_scenario, "infected"));
  return [figure, [...waveSentences(row, fit, population), fit.is_current && scenario]];
}

function susceptibleCard(row, charts, { variant }, change) {
  const { isps_fits: fits, isps_wave_fits: waveFits } = row.details;
  const title = "The implied susceptible population";
  const fitOf = (name) => (name === "wave" ? waveFits.at(-1) : fits.find((fit) => fit.variant === name));
  const variants = VARIANTS.filter(([name]) => fitOf(name));
  if (!variants.length) return isRate(row) ? null : skippedCard("susceptible", title, row, "isps");
  const chosen = fitOf(variant) ? variant : variants[0][0];
  const [figures, sentences] =
    chosen === "wave" ? byWaveParts(row, charts) : firstWaveParts(row, charts, fitOf(chosen));
  const buttons =
    variants.length > 1 && choice("Variant", variants, chosen, (variant) => change({ variant }));
  return chartCard("susceptible", title, row, [buttons, figures], sentences);
}

/** The paper's model, trained once on the first wave. */
function firstWaveParts(row, charts, fit) {
  const { tracks } = row.details;
  const [past, scenario] = [tracks[`isps_${fit.variant}`], tracks[`isps_${fit.variant}_scenario`]];
  const withScenario = (label, name) => [
    { label, values: series(past, name), colour: INK.blue, area: name === "infected" },
    { label: "Scenario", values: series(scenario, name), colour: INK.orange, dashed: true, loose: true },
  ];
  const [population, infected] = [
    withScenario("Implied susceptible", "implied_susceptible"),
    withScenario("Infected", "infected"),
  ];
  const training = [dayOf(fit.train_start), dayOf(fit.train_end), "#eef1f5"];
  const figures = [
    charts.chart({
      label: "People within reach",
      height: 220,
      lines: [
        ...population,
        {
          label: `${isRate(row) ? "People" : capital(row.feed.unit)} so far`,
          values: casesSoFar(past),
          colour: INK.slate,
          width: 1,
        },
      ],
      keys: [["Training period", "#dfe4eb"]],
      under: (plot) => paintDays(plot, ...training),
    }),
    charts.chart({ label: "People infected at once", height: 180, lines: infected }),
  ];
  const sentences = [
    susceptibleSentence(population[0].values),
    "While this line is flat the epidemic runs its course among those it has reached. When it rises, it is reaching new people.",
    scenarioSentence(row, fit, infected[1].values),
    `Trained from ${isoText(fit.train_start)} to ${isoText(fit.train_end)}, with α = ${rateText(fit.alpha)}.` +
      (fit.k_identified
        ? ""
        : " Those days do not pin the population down, so read its shape rather than its size."),
  ];
  return [figures, sentences];
}
