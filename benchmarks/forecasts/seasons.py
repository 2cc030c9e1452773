"""Weekly forecasts against the hubs' ensembles: `python -m benchmarks.forecasts.seasons`.

Each season is also scored with the mixture that is best on the other five.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.forecasts.versions import HUBS, OTHERS, folder, versions
from benchmarks.scorers.weekly_forecasts import summary, task_scores
from models.forecast.quantiles import QUANTILES
from models.forecast.weekly.growth import NOWCAST_SD_WEIGHT, REGRESSION_WEIGHT, mixed, widened
from tasks.modelling.forecasting.forecast import region_results
from tasks.modelling.forecasting.outlook import target_end_dates
from tasks.modelling.forecasting.pool import Pool

# The weights of the regression and of the nowcast's uncertainty.
Mixture = tuple[float, float]
OURS = REGRESSION_WEIGHT, NOWCAST_SD_WEIGHT
MIXTURES = [*product((0.0, REGRESSION_WEIGHT, 0.4), (0.0, NOWCAST_SD_WEIGHT)), (1.0, NOWCAST_SD_WEIGHT)]
SCALES = {"plain": "rel_wis", "log": "rel_wis_log"}


def season_scores(
    name: str, pools: Iterable[tuple[np.datetime64, Pool]], mixtures: Sequence[Mixture]
) -> dict[Mixture, pd.Series]:
    """WIS over the hub ensemble's, or over our baseline's where there is no hub, and coverage."""
    truth, made = pd.read_parquet(folder(name) / "truth.parquet"), _forecasts(pools, mixtures)
    if name in HUBS:
        peers = pd.read_parquet(folder(name) / "peers.parquet").query("location != 'US'")
        baseline, rival = (peers[peers.model == model] for model in ("baseline", "ensemble"))
    else:
        baseline = rival = task_scores(made["baseline"], truth)
    theirs, scores = summary(rival, baseline).loc["all"], {}
    for mixture in mixtures:
        ours = summary(task_scores(made[mixture], truth), baseline).loc["all"]
        ratios = pd.Series({scale: ours[column] / theirs[column] for scale, column in SCALES.items()})
        scores[mixture] = pd.concat([ratios, ours[["cover_50", "cover_95", "missing"]]])
    return scores


def left_out(scores: dict[str, dict[Mixture, pd.Series]]) -> pd.DataFrame:
    lines = {}
    for name, own in scores.items():
        others = [one for other, one in scores.items() if other != name]
        losses = {mix: sum(np.log(one[mix][list(SCALES)]).sum() for one in others) for mix in own}
        best = min(losses, key=losses.__getitem__)
        lines[name] = own[best].to_dict() | {"regression": best[0], "nowcast": best[1]}
    return pd.DataFrame.from_dict(lines, orient="index")


def _forecasts(
    pools: Iterable[tuple[np.datetime64, Pool]], mixtures: Sequence[Mixture]
) -> dict[Mixture | str, pd.DataFrame]:
    tasks, values = [], defaultdict(list)
    for day, pool in pools:
        parts, floors = pool.parts("cases"), pool.floors("cases")
        rows = [row for row, part in enumerate(parts) if not part.refusal]
        ends = target_end_dates(pool.forecast_date, pool.last_weekday)
        tasks += [(day, pool.outlooks[row].region, end) for row in rows for end in ends]
        seasonal, regression = pool.seasonal("cases"), pool.regression("cases", "deaths")
        nowcast_sd = np.array([part.weeks.nowcast_sd for part in parts])
        for mixture in mixtures:
            growth = widened(
                mixed(pool.evidence["cases"].panel, seasonal, regression, mixture[0]), nowcast_sd, mixture[1]
            )
            results = [region_results(pool, "cases", growth, row, floors[row]) for row in rows]
            values[mixture] += [one["ensemble"] for one in results]
        values["baseline"] += [one["baseline"] for one in results]
    keys = pd.DataFrame(tasks, columns=["reference_date", "location", "target_end_date"])
    keys = keys.merge(pd.DataFrame({"output_type_id": QUANTILES}), how="cross")
    return {model: keys.assign(value=np.ravel(quantiles)) for model, quantiles in values.items()}


def _show(title: str, table: pd.DataFrame) -> None:
    means = table.mean()
    means[list(SCALES)] = np.exp(np.log(table[list(SCALES)]).mean())
    print(f"\n{title}\n{pd.concat([table, means.to_frame('mean').T]).round(3).to_string()}")


def main() -> None:
    scores = {name: season_scores(name, versions(name), MIXTURES) for name in HUBS}
    for title, mixture in (
        ("As shipped", OURS),
        ("The networks alone", (0.0, NOWCAST_SD_WEIGHT)),
        ("The regression alone", (1.0, NOWCAST_SD_WEIGHT)),
    ):
        _show(title, pd.DataFrame({name: own[mixture] for name, own in scores.items()}).T)
    _show("Each season left out of the choice of weights", left_out(scores))
    others = {name: season_scores(name, versions(name), [OURS])[OURS] for name in OTHERS}
    _show("Without a hub, against our baseline", pd.DataFrame(others).T)


if __name__ == "__main__":
    main()
