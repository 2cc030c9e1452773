"""α, Kβ and K of the SIR β-equation, from regression (8)."""

from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy.special import chdtri

from models.cleaning.windows import WEEK
from models.common import Caller, Floats, NotEnoughData, call_afresh
from models.isps.infected import FIXED_REMOVAL_RATE, infected
from models.isps.training import (
    SHORTEST_DAYS,
    SMALLEST_WAVE,
    training_end,
    training_starts,
)

# K is the cases at the end of training times 1 + exp(one of these).
LOG_HEADROOM = np.linspace(np.log(1e-4), np.log(100), 97)
LEAST_DAYS_WITH_CASES = 21
LEAST_CORRELATION = 0.5
ALPHA_RANGE = (0.1, 1.5)
CHI_SQUARE_95 = float(chdtri(1, 0.05))
# K is identified if its interval spans less than this factor.
WIDEST_IDENTIFIED = 2.0


@dataclass(frozen=True)
class Fit:
    """Days `start` to `end` trained it. `k_high` is NaN where the data put no upper limit on K."""

    alpha: float
    alpha_se: float
    k_beta: float
    k: float
    k_low: float
    k_high: float
    correlation: float
    removal_rate: float
    start: int
    end: int

    @property
    def beta(self) -> float:
        return self.k_beta / self.k

    @property
    def k_identified(self) -> bool:
        return bool(self.k_high < WIDEST_IDENTIFIED * self.k_low)

    def after(self, cases: float, days: int) -> "Fit":
        """The same equation for a series with so many earlier days and cases: β and K − X stay."""
        k, k_low, k_high = self.k + cases, self.k_low + cases, self.k_high + cases
        return replace(
            self,
            k_beta=self.beta * k,
            k=k,
            k_low=k_low,
            k_high=k_high,
            start=self.start + days,
            end=self.end + days,
        )

    def shows_k(self, daily: Floats) -> bool:
        """False if the best K for these counts is the largest that was tried: any larger would do as well."""
        return bool(self.k < 0.99 * daily[: self.end + 1].sum() * (1 + np.exp(LOG_HEADROOM[-1])))


def week_means(values: Floats, ahead: int = 0) -> Floats:
    """The mean over the week around the day `ahead` of each. At either end the nearest whole week."""
    weeks = np.convolve(values, np.ones(WEEK), "valid") / WEEK
    return weeks[np.clip(np.arange(len(values)) + ahead - WEEK // 2, 0, len(weeks) - 1)]


def fit_first_wave(
    daily: Floats,
    removal_rate: float,
    earliest: int = 0,
    call: Caller = call_afresh,
    usual_rate: float = FIXED_REMOVAL_RATE,
) -> Fit:
    """Choose the training period and fit it. A wave that the equation does not describe is passed over.

    The start is found with the disease's `usual_rate` of removal, so that both variants share it.
    """
    reason = f"never {SMALLEST_WAVE} infected at once"
    active = infected(daily, removal_rate)
    for start in training_starts(daily, earliest, usual_rate):
        if start + SHORTEST_DAYS >= len(daily):
            raise NotEnoughData(f"training needs {SHORTEST_DAYS} days after the start of a wave")
        end = training_end(active, start)
        try:
            # Later days are left out, so that tomorrow's call is the same.
            *numbers, _, _ = call(_fit_packed, daily[: end + WEEK], removal_rate, start, end).tolist()
        except NotEnoughData as error:
            reason = str(error)
        else:
            return Fit(*[*numbers, start, end])
    raise NotEnoughData(reason)


def _fit_packed(daily: Floats, removal_rate: float, start: int, end: int) -> Floats:
    return np.array(astuple(fit_period(daily, removal_rate, start, end)))


def fit_period(
    daily: Floats,
    removal_rate: float,
    start: int,
    end: int,
    carried: float = 0.0,
    least_squares: bool = False,
) -> Fit:
    """Fit days `start` to `end` of the new cases, with the K that makes the correlation greatest.

    Where the infected vary little, that K is the one that most inflates α. `least_squares` takes the K with
    the smallest residuals instead, and keeps α within its range.
    """
    daily = daily[: end + WEEK]
    # Both sides are averaged over the same week. Averaging one alone lifts it in fast growth and lowers α.
    increments, active = week_means(daily, ahead=1), week_means(infected(daily, removal_rate, carried))
    days = start + np.flatnonzero((increments[start : end + 1] > 0) & (active[start : end + 1] >= 1))
    if len(days) < LEAST_DAYS_WITH_CASES:
        raise NotEnoughData(f"cases in the week around fewer than {LEAST_DAYS_WITH_CASES} days of training")
    regression = _Regression(
        np.log(active[days]), np.log(increments[days]), np.cumsum(daily)[days], least_squares
    )

    profile = regression.misfits(LOG_HEADROOM)
    best = int(np.argmin(profile))
    finer = np.linspace(LOG_HEADROOM[max(best - 1, 0)], LOG_HEADROOM[min(best + 1, len(profile) - 1)], 33)
    refined = regression.misfits(finer)
    k = float(regression.populations(finer[np.argmin(refined)]))
    alpha, intercept, residuals, correlation = regression.line(k)
    if correlation < LEAST_CORRELATION or not ALPHA_RANGE[0] <= alpha <= ALPHA_RANGE[1]:
        raise NotEnoughData("new cases do not follow a power of the number infected")

    inflation = _variance_inflation(residuals)
    inside = profile <= refined.min() * np.exp(CHI_SQUARE_95 * inflation / len(days))
    # The interval ends somewhere before the next point of the grid.
    likely = regression.populations(LOG_HEADROOM[np.convolve(inside, np.ones(3), "same") > 0])
    unbounded = likely.max(initial=k) >= 0.99 * regression.populations(LOG_HEADROOM[-1])
    return Fit(
        alpha=alpha,
        alpha_se=regression.slope_error(k, residuals) * inflation**0.5,
        k_beta=float(np.exp(intercept)),
        k=k,
        k_low=float(likely.min(initial=k)),
        k_high=np.nan if unbounded else float(likely.max(initial=k)),
        correlation=min(correlation, 1.0),
        removal_rate=removal_rate,
        start=start,
        end=end,
    )


def steady_state(fit: Fit) -> tuple[float, float]:
    """The infected and the daily cases at which an unlimited population would settle; NaN if α ≥ 1.

    As α nears 1 they outgrow any population, and are NaN too.
    """
    log_infected = np.log(fit.k_beta / fit.removal_rate) / (1 - fit.alpha) if fit.alpha < 1 else np.inf
    level = float(np.exp(log_infected)) if log_infected < np.log(1e15) else np.nan
    return level, fit.removal_rate * level


@dataclass(frozen=True)
class _Regression:
    log_infected: Floats
    log_increments: Floats
    totals: Floats
    least_squares: bool = False

    def populations(self, log_headroom: Floats) -> Floats:
        return self.totals[-1] * (1 + np.exp(log_headroom))

    def response(self, k: float | Floats) -> Floats:
        return self.log_increments - np.log1p(-self.totals / k)

    def misfits(self, log_headroom: Floats) -> Floats:
        """The sum of squared residuals for each K, or else 1 − r² where the correlation r is positive."""
        x = self.log_infected - self.log_infected.mean()
        y = self.response(self.populations(log_headroom)[:, None])
        y -= y.mean(axis=1, keepdims=True)
        xx, xy, yy = x @ x + 1e-12, y @ x, np.einsum("ij,ij->i", y, y)
        if self.least_squares:
            slopes = (xy / xx).clip(*ALPHA_RANGE)
            return yy - 2 * slopes * xy + slopes**2 * xx
        return np.where(xy > 0, 1 - xy**2 / (xx * yy + 1e-12), np.inf)

    def line(self, k: float) -> tuple[float, float, Floats, float]:
        """Slope, intercept, residuals and correlation."""
        x, response = self.log_infected - self.log_infected.mean(), self.response(k)
        y = response - response.mean()
        slope = float(x @ y / (x @ x + 1e-12))
        if self.least_squares:
            slope = min(max(slope, ALPHA_RANGE[0]), ALPHA_RANGE[1])
        intercept = float(response.mean() - slope * self.log_infected.mean())
        return slope, intercept, y - slope * x, float(x @ y / np.sqrt((x @ x) * (y @ y) + 1e-12))

    def slope_error(self, k: float, residuals: Floats) -> float:
        """With K estimated too, and each day's own variance: the early, small counts are the noisiest."""
        design = np.column_stack(
            [self.log_infected, np.ones(len(residuals)), self.totals / (k - self.totals)]
        )
        return float(np.linalg.norm(np.linalg.pinv(design)[0] * residuals))


def _variance_inflation(residuals: Floats) -> float:
    """How many days are worth one independent day, if the residuals are a first-order autoregression."""
    correlation = max(float(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-12)), 0)
    return float(min((1 + correlation) / (1 - correlation), len(residuals) / 3))
