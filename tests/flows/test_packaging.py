import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.processes import command

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_every_file_of_the_packages_and_runs_the_sample_outside_the_checkout(
    tmp_path, prefect
):
    command(
        sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT
    )
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as packed:
        packed.extractall(tmp_path / "site")
    sources = [
        path
        for package in ("models", "warehouse", "tasks", "flows")
        for path in (ROOT / package).rglob("*.*")
    ]
    wanted = [
        path.relative_to(ROOT) for path in sources if path.is_file() and "__pycache__" not in path.parts
    ]
    assert [path for path in wanted if not (tmp_path / "site" / path).exists()] == []

    program = "import flows.commands.main; print(flows.commands.main.__file__); flows.commands.main.main()"
    variables = prefect.variables | {"PYTHONPATH": str(tmp_path / "site")}
    sample = ("run", "--sample", "--region", "BEL", "--region", "SIM-EAST")  # A daily and a weekly series.
    printed = command(sys.executable, "-c", program, *sample, cwd=tmp_path, **variables).stdout
    assert printed.startswith(str(tmp_path / "site"))
    assert "Belgium" in printed
