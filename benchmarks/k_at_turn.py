"""How well ISPS's K at a wave's turn foretold its final size: `python -m benchmarks.k_at_turn DATA_DIR`."""

import sys
from pathlib import Path

from benchmarks.papers.markdown import table
from warehouse.sql import connect

LEAST_CASES = 1000
HEADER = (
    "source | waves | with a K | K / final size: median (10% to 90%) | median error of K"
    " | median error of doubling the cases"
)

# The rival is the rule of a symmetric wave: twice the cases up to the middle of its highest week.
QUERY = f"""
WITH past AS (
    SELECT source, region, wave, k_at_turn / total AS ratio, 2 * sum(new_cases) / total AS doubled
    FROM isps_wave_fits JOIN regions USING (region) JOIN incidence USING (source, region)
    WHERE NOT is_current AND turn_date IS NOT NULL AND total >= {LEAST_CASES} AND level <> 'aggregate'
        AND date BETWEEN start_date AND turn_date - 10
    GROUP BY source, region, wave, k_at_turn, total
)
SELECT source, count(*), count(ratio) / count(*), quantile_cont(ratio, [0.5, 0.1, 0.9]),
    median(abs(ratio - 1)), median(abs(doubled - 1)) FILTER (ratio IS NOT NULL)
FROM past GROUP BY source HAVING count(ratio) >= 10 ORDER BY source
"""


def main() -> None:
    with connect(Path(sys.argv[1], "warehouse.duckdb"), read_only=True) as connection:
        found = connection.execute(QUERY).fetchall()
    rows = (
        (
            f"`{source}`",
            str(waves),
            f"{share:.0%}",
            f"{middle:.2f} ({low:.2f} to {high:.2f})",
            f"{ours:.0%}",
            f"{rival:.0%}",
        )
        for source, waves, share, (middle, low, high), ours, rival in found
    )
    print(table(HEADER, rows))


if __name__ == "__main__":
    main()
