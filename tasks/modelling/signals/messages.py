"""The words of an alert."""

from dataclasses import dataclass

import numpy as np

from models.signal.estimate import Signal, Trend
from models.signal.known import LEAST_IN_TWO_WEEKS, PATIENCE_DAYS, Obstacle
from tasks.modelling.series import Observed
from tasks.options import ModelOptions

OBSTACLES = {
    Obstacle.NONE: None,
    Obstacle.NO_CASES: "no case has been reported",
    Obstacle.SILENT: f"no usable report of new cases for over {PATIENCE_DAYS} days",
    Obstacle.SHORT: "too few days since the first report",
    Obstacle.COARSE: f"a recent report covers more than {PATIENCE_DAYS} days",
    Obstacle.FEW: f"fewer than {LEAST_IN_TWO_WEEKS} cases in two weeks",
    6: "reported zeros have followed a lone cluster of cases",
}
# A longer doubling time says little, and suggests a precision that is not there.
LONGEST_DOUBLING_DAYS = 60


@dataclass(frozen=True)
class Messages:
    """One method for each kind of alert. `day` is an index into the signal."""

    observed: Observed
    signal: Signal
    options: ModelOptions

    def growth(self, day: int) -> str:
        if self.options.alert_rule == "crossing":
            return self._message(day, "Γ has risen over the threshold")
        doubling = np.log(2) / max(self.signal.growth_rate[day], 1e-9)
        pace = (
            f" At this Γ cases double in about {doubling:.0f} days."
            if 2 <= doubling <= LONGEST_DOUBLING_DAYS
            else ""
        )
        return self._message(day, "cases are growing") + pace

    def all_clear(self, day: int) -> str:
        if self.options.alert_rule == "crossing":
            return self._message(day, "all clear, Γ is no longer over the threshold")
        if self.signal.trend[day] == Trend.DECLINING:
            return self._message(day, "all clear, cases are falling")
        return self._message(day, "all clear, the reports no longer point to growth")

    def lapsed(self, day: int) -> str:
        return (
            f"{self._heading(day)}: the growth alert has lapsed: {OBSTACLES[self.signal.obstacle[day]]}. "
            f"The last usable report is of {self._date(self.signal.basis[day])}. "
            "This is not an all-clear: cases may still be growing."
        )

    def _message(self, day: int, news: str) -> str:
        chance = min(max(self.signal.probability[day], 0.01), 0.99)
        return (
            f"{self._heading(day)}: {news}. {self._counts(day)} {self._rate(day)} "
            f"The chance that the next two weeks bring over 10% more cases than the last two is {chance:.0%}."
        )

    def _counts(self, day: int) -> str:
        week, before, population = (
            self.signal.week[day],
            self.signal.week_before[day],
            self.observed.population,
        )
        share = week / population * 100_000 if population else 0
        level = f" ({share:,.1f} per 100,000)" if share >= 0.05 else ""
        return (
            f"The last 7 days had {week:,.0f} cases{level}, against {before:,.0f} "
            f"in the 7 days to {self._date(self.signal.compared_day[day])}."
        )

    def _rate(self, day: int) -> str:
        rate, threshold = self.signal.rate[day], self.options.threshold
        # Enough digits to show on which side of the threshold Γ lies.
        digits = next((digits for digits in range(2, 10) if round(rate, digits) != threshold), 2)
        return (
            f"The total infection rate Γ is {rate:.{digits}f} (90% interval {self.signal.rate_low[day]:.2f} "
            f"to {self.signal.rate_high[day]:.2f}); the threshold is {threshold:g}."
        )

    def _heading(self, day: int) -> str:
        return f"{self.observed.name}, {self._date(day)}"

    def _date(self, day: int) -> str:
        return str(self.observed.start + day)
