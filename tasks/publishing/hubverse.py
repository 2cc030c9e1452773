"""Forecasts in the layout that hubverse tools read."""

HINDCASTS = "SELECT forecast_date FROM forecast_dates WHERE source = $source AND hindcast"
# The one hindcast that is exported: that of a warehouse which still shows the day of --until or --as-of.
SHOWN_HINDCAST = f"{HINDCASTS} INTERSECT SELECT forecast_date FROM forecast_status WHERE source = $source"
HINDSIGHT = "is a hindcast: it was made afterwards, with --until or --as-of, and was not issued at the time."

# The layout has one forecast a week, with target_end_date = reference_date + 7 x horizon. So the
# reference date is the Saturday before the forecast date, and the week's newest forecast stands for it.
# A hindcast never stands in place of one that was issued.
HUBVERSE_QUERY = f"""
SELECT
    target_end_date - 7 * horizon AS reference_date,
    CASE measure WHEN 'cases' THEN 'wk inc case' ELSE 'wk inc death' END AS target,
    horizon,
    target_end_date,
    region AS location,
    'quantile' AS output_type,
    quantile AS output_type_id,
    value
FROM forecasts
WHERE source = $source AND model = $model AND forecast_date NOT IN ({HINDCASTS} EXCEPT ({SHOWN_HINDCAST}))
QUALIFY rank() OVER (
    PARTITION BY region, measure, horizon, target_end_date
    ORDER BY forecast_date IN ({HINDCASTS}), forecast_date DESC
) = 1
ORDER BY reference_date, target, location, horizon, output_type_id
"""
