"""FluSight's categories of rate change against what came: `python -m benchmarks.forecasts.rate_change`.

The rival gives each category its share, over all states, in the same five weeks of earlier years.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from benchmarks.forecasts.versions import folder, versions
from models.common import Floats
from models.forecast.quantiles import QUANTILES
from models.forecast.rate_change import CATEGORIES, THRESHOLDS, category_edges, category_probabilities
from tasks.modelling.forecasting.forecast import region_results
from tasks.modelling.forecasting.pool import Pool

SEASONS = ("flusight-2023-24", "flusight-2024-25")


def earlier_seasons(weeks: Floats, edges: Floats, horizon: int) -> Floats:
    """From `weeks[region, week]` and `edges[region, 4]`. One made-up case of each keeps a chance off 0."""
    starts = [
        weeks.shape[1] - 1 - round(52.18 * years) + near for years in range(1, 9) for near in range(-2, 3)
    ]
    before = np.array([start for start in starts if start >= 0], int)
    changes = weeks[:, before + horizon + 1] - weeks[:, before]
    categories = (changes[..., None] > edges[:, None]).sum(axis=2)[np.isfinite(changes)]
    counts = np.bincount(categories, minlength=len(CATEGORIES)) + 1
    return counts / counts.sum()


def ranked_probability_score(chances: Floats, came: int) -> float:
    return float(((chances.cumsum() - (np.arange(len(chances)) >= came)) ** 2).sum())


def scores(name: str, pools: Iterable[tuple[np.datetime64, Pool]]) -> pd.DataFrame:
    truth = pd.read_parquet(folder(name) / "truth.parquet").astype({"date": "datetime64[s]"})
    settled, lines = truth.set_index(["location", "date"])["value"].to_dict(), []
    for day, pool in pools:
        panel, growth = pool.evidence["cases"].panel, pool.growth("cases", "deaths")
        rows = [row for row, one in enumerate(pool.outlooks) if one.population and panel.reported[row, -1]]
        made = [region_results(pool, "cases", growth, row, 1)["ensemble"] for row in rows]
        for horizon in THRESHOLDS:
            edges = np.array([category_edges(pool.outlooks[row].population, horizon) for row in rows])
            usual = earlier_seasons(panel.values[rows], edges, horizon)
            for row, quantiles, own_edges in zip(rows, made, edges, strict=True):
                one, newest = pool.outlooks[row], panel.values[row, -1]
                start, end = (
                    settled.get((one.region, pd.Timestamp(day + 7 * at)), np.nan) for at in (-1, horizon)
                )
                if np.isfinite(end - start):
                    came = int((end - start > own_edges).sum())
                    ours = category_probabilities(
                        QUANTILES, quantiles[horizon], newest, one.population, horizon
                    )
                    both = (ranked_probability_score(chances, came) for chances in (ours, usual))
                    lines.append((name, horizon, *both, ours.argmax() == came, usual.argmax() == came))
    columns = ["season", "horizon", "RPS, ours", "RPS, earlier", "right, ours", "right, earlier"]
    return pd.DataFrame(lines, columns=columns)


def show(rows: pd.DataFrame) -> None:
    for by, other in (("season", "horizon"), ("horizon", "season")):
        print(rows.drop(columns=other).groupby(by).mean().round(2), end="\n\n")


if __name__ == "__main__":
    show(pd.concat(scores(name, versions(name)) for name in SEASONS))
