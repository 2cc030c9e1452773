"""All that is known when a question is asked, as named predictors."""

from functools import cached_property

import numpy as np

from models.common import Floats
from models.forecast.weekly.course import Course, course_of
from models.forecast.weekly.panel import Indices, Panel, Questions
from models.forecast.weekly.seasons import Seasons, seasons_of, year_angle
from models.holidays import holidays

DISEASES = ("influenza", "rsv", "ili", "ari", "covid-19")
WINTER_DISEASES = DISEASES[:4]
# The calendar counts in full for a region whose `Seasons.winter` is well beyond this.
CLEAR_WINTER = 0.08


class Evidence:
    """The predictors of one panel. Those of a question use nothing after its origin but `late` weeks."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel

    @cached_property
    def course(self) -> Course:
        return course_of(self.panel)

    @cached_property
    def seasons(self) -> Seasons:
        return seasons_of(self.panel, self.course)

    def predictors(self, asked: Questions) -> dict[str, Floats]:
        """One value a question under each name. What is unknown is 0."""
        named = {name: _at(values, asked) for name, values in (self.course.own | self.course.pool).items()}
        together = np.nancumsum(self.course.pool["pool's growth 0 ago"], axis=1)
        named |= {
            "ahead": np.log(asked.ahead),
            "next week": asked.ahead == 1,
            "late": np.log1p(asked.late),
            "pool since": _at(together, asked, asked.late) - _at(together, asked),
            "pool's growth since": _at(self.course.pool["pool's growth 0 ago"], asked, asked.late)
            * (asked.late > 0),
            "rate": np.full(len(asked), self.panel.is_rate),
        }
        named |= {disease: np.full(len(asked), disease == self.panel.disease) for disease in DISEASES}
        named |= self._earlier_years(asked) | self._calendar(asked)
        return {name: np.nan_to_num(values.astype(float)) for name, values in named.items()}

    def _earlier_years(self, asked: Questions) -> dict[str, Floats]:
        seasons, named = self.seasons, {}
        for whose, path, shape in (
            ("own", seasons.path, seasons.shape),
            ("pool's", seasons.pool_path, seasons.pool_shape),
        ):
            named[f"{whose} season ahead"] = _at(shape, asked, asked.ahead) - _at(shape, asked)
            named[f"{whose} season behind"] = _at(shape, asked) - _at(shape, asked, -3)
            named[f"{whose} season beyond"] = _at(shape, asked, 8) - _at(shape, asked)
            for when, weeks in (("then", asked.ahead), ("now", 0), ("before", -1)):
                festive = sum(holidays(self.panel.days(asked.origin + weeks)).values())
                named[f"{whose} holiday {when}"] = festive * _at(path - shape, asked, weeks)
        named["pool's detail ahead"] = _at(seasons.pool_path - seasons.pool_shape, asked, asked.ahead) - _at(
            seasons.pool_path - seasons.pool_shape, asked
        )
        return named | {
            "above season": np.tanh((_at(self.panel.level, asked) - _at(seasons.level, asked)) / 2),
            "years": np.tanh(_at(seasons.years, asked, asked.ahead) / 2),
            "season's skill": _at(seasons.skill, asked),
            "pool's season's skill": _at(seasons.pool_skill, asked),
        }

    def _calendar(self, asked: Questions) -> dict[str, Floats]:
        now, then = self.panel.days(asked.origin), self.panel.days(asked.origin + asked.ahead)
        # Turning the sign of the year's wave moves it by half a year, which suits the southern winter.
        side = np.tanh(_at(self.seasons.winter, asked) / CLEAR_WINTER)
        if self.panel.disease not in WINTER_DISEASES:
            side = np.zeros_like(side)
        middle = (year_angle(now) + year_angle(then)) / 2
        named = {
            "winter": side * np.cos(middle),
            "spring": side * np.sin(middle),
            "midwinter": np.abs(side) * np.cos(2 * middle),
            "late winter": np.abs(side) * np.sin(2 * middle),
        }
        for when, days in (("now", now), ("then", then)):
            named |= {f"{name} {when}": share for name, share in holidays(days).items()}
        return named


def _at(values: Floats, asked: Questions, later: Indices | int = 0) -> Floats:
    """Each question's entry `later` weeks after its origin. An array of one row is the pool's."""
    region = asked.region if len(values) > 1 else 0
    return values[region, np.clip(asked.origin + later, 0, values.shape[1] - 1)]
