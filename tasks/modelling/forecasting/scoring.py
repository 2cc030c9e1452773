"""Scores of past forecasts against the counts that have come in since."""

import duckdb
import pyarrow as pa

from warehouse.arrow import arrow_schema
from warehouse.tables.forecasts import FORECAST_SCORES
from warehouse.weeks import week_ending, week_value

_SCORES = f"""
WITH daily AS (
    SELECT region, date, week_end, {week_ending("week_end")} AS target_end_date,
        cleaned.new_cases, cleaned.new_deaths, published.rate,
        coalesce(published.rate, published.new_cases) AS published_cases,
        published.new_deaths AS published_deaths
    FROM incidence AS cleaned LEFT JOIN observations AS published USING (region, date)
    -- A source that went from daily to weekly reports has forecasts of both kinds of week.
    CROSS JOIN (SELECT min(target_end_date) AS week_end FROM forecasts GROUP BY dayofweek(target_end_date))
    WHERE date >= (SELECT min(target_end_date) - 6 FROM forecasts)
), weeks AS (
    SELECT region, measure, week_end, target_end_date,
        {week_value("cleaned", "if(measure = 'cases', rate, NULL)")} AS week,
        if(measure = 'cases' AND count(rate) > 0, week, round(week)) AS truth,
        coalesce(max(published) > 0, false) AS has_report
    FROM daily UNPIVOT INCLUDE NULLS ((cleaned, published) FOR measure IN (
        (new_cases, published_cases) AS cases, (new_deaths, published_deaths) AS deaths
    ))
    GROUP BY region, measure, week_end, target_end_date
), truths AS (
    SELECT * FROM weeks
    -- Deep inside a gap between reports, a week's count is the cleaning's guess and not a truth.
    QUALIFY truth IS NOT NULL AND (truth = 0 OR has_report
        OR lead(has_report) OVER (PARTITION BY region, measure, week_end ORDER BY target_end_date))
), each_forecast AS (
    SELECT source, region, measure, model, horizon, forecast_date,
        -- For the hubs' quantiles the weighted interval score is twice the mean pinball loss.
        2 * avg(greatest(quantile * (truth - value), (1 - quantile) * (value - truth))) AS wis,
        bool_and(CASE quantile WHEN 0.25 THEN value <= truth WHEN 0.75 THEN truth <= value END) AS in_50,
        bool_and(CASE quantile WHEN 0.025 THEN value <= truth WHEN 0.975 THEN truth <= value END) AS in_95
    FROM forecasts JOIN truths USING (region, measure, target_end_date)
    GROUP BY ALL
)
SELECT source, region, measure, own.model, horizon, count(*) AS scored,
    avg(own.wis) AS wis, avg(baseline.wis) AS baseline_wis,
    sum(own.wis) / nullif(sum(baseline.wis), 0) AS relative_wis,
    avg(own.in_50::INTEGER) AS coverage_50, avg(own.in_95::INTEGER) AS coverage_95
FROM each_forecast AS own
JOIN each_forecast AS baseline USING (source, region, measure, horizon, forecast_date)
WHERE baseline.model = 'baseline'
GROUP BY ALL
ORDER BY source, region, measure, own.model, horizon
"""

_SUMMARY = """
SELECT source, measure, model, horizon, sum(scored)::BIGINT AS scored,
    sum(wis * scores.scored) / nullif(sum(baseline_wis * scores.scored), 0) AS relative_wis,
    median(scores.relative_wis) AS median_region,
    weighted_avg(coverage_50, scores.scored) AS coverage_50,
    weighted_avg(coverage_95, scores.scored) AS coverage_95
FROM scores
GROUP BY source, measure, model, horizon
ORDER BY source, measure, model <> 'ensemble', model, horizon
"""


def score_tables(forecasts: pa.Table, observations: pa.Table, incidence: pa.Table) -> dict[str, pa.Table]:
    """Score one source's forecasts. The truth is the cleaned count of each complete week, or its rate.

    Published counts would charge the forecasts for backlogs and falling totals, and would put a week
    that is reported on its closing Sunday into the week after.
    """
    if "rate" not in observations.column_names:
        observations = observations.append_column("rate", pa.nulls(observations.num_rows, pa.float64()))
    scores = _query(_SCORES, forecasts=forecasts, observations=observations, incidence=incidence)
    return {FORECAST_SCORES.name: scores.cast(arrow_schema(FORECAST_SCORES))}


def summary(scores: pa.Table) -> pa.Table:
    """`forecast_scores` over all regions. Large ones rule `relative_wis`, but not `median_region`."""
    return _query(_SUMMARY, scores=scores)


def _query(sql: str, **tables: pa.Table) -> pa.Table:
    # One thread adds in one order, so that the same forecasts give the same digits.
    with duckdb.connect(config={"threads": 1}) as connection:
        for name, table in tables.items():
            connection.register(name, table)
        return connection.sql(sql).to_arrow_table()
