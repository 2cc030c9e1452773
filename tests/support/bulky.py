"""Versions of a feed whose files are large enough to be stored as differences, and quick to model."""

import random
from datetime import timedelta

from tests.support.pipeline import START


def _remark(seed):
    return f"x{random.Random(seed).randbytes(1500).hex()}"


def bulky_versions(root, days):
    """Each day with its file, in a folder of that name. Long remarks make the bulk."""
    for day in days:
        rows = [
            f"{START + timedelta(days=index)},Belgium,{200 + index % 7},{_remark(index)}"
            for index in range((day - START).days)
        ]
        path = root / str(day) / f"flu-{day}.csv"
        path.parent.mkdir(parents=True)
        path.write_text("\n".join(["date,country,new_cases,remark", *rows, ""]), encoding="utf-8")
        yield day, path
