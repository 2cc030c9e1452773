"""Sparing our own processes what is slow to import and never used."""

import sys


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


def spare_pandas() -> None:
    """pyarrow loads pandas on first use, which takes half a second. It looks once, so let it find none.

    pandas can still be imported afterwards, but pyarrow then takes a Series for a plain sequence.
    """
    import pyarrow as pa

    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(finder)
