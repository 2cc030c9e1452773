"""The bundled sample: Belgium in spring 2020 and simulated regions, in the layouts of three feeds.

`belgium-2020.csv` holds Tables 1 to 3 of Yu. Nesterov, "Online prediction of COVID19 dynamics. Belgian
case study", CORE Discussion Paper 2020/22.
"""

from pathlib import Path


def write_sample(folder: Path) -> dict[str, str]:
    """Write the same bytes every time, and return each feed's location."""
    from tasks.ingest.sample.layouts import write_ecdc, write_jhu, write_owid
    from tasks.ingest.sample.places import sample_places

    places = sample_places()
    writers = {"owid": write_owid, "jhu": write_jhu, "ecdc": write_ecdc}
    return {name: str(write(folder / name, places)) for name, write in writers.items()}
