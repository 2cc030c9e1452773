"""Forecasts in the layout that hubverse tools read."""

# The layout has one forecast a week, with target_end_date = reference_date + 7 x horizon. So the
# reference date is the Saturday before the forecast date, and the week's newest forecast stands for it.
HUBVERSE_QUERY = """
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
WHERE source = $source AND model = $model
QUALIFY forecast_date = max(forecast_date) OVER (PARTITION BY region, measure, horizon, target_end_date)
ORDER BY reference_date, target, location, horizon, output_type_id
"""
