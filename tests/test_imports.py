"""What imports what, by a real parser."""

from graphlib import TopologicalSorter
from importlib.util import find_spec
from pathlib import Path

import pytest

from tasks.runs._code import ROOT, files_behind

grimp = pytest.importorskip("grimp", reason="comes with import-linter")


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("models", "warehouse", "tasks", "flows", "gammawatch", cache_dir=None)


def test_no_modules_import_each_other_in_a_circle(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 400


@pytest.mark.parametrize("package", ["tasks.ingest", "tasks.modelling", "tasks.report", "warehouse"])
def test_a_digest_covers_all_that_its_work_imports(graph, package):
    needed = {
        package,
        *graph.find_descendants(package),
        *graph.find_upstream_modules(package, as_package=True),
    }
    files = {Path(find_spec(module).origin) for module in needed if "._topics" not in module}
    assert files - files_behind(package) == set()


def test_a_digest_covers_the_bundled_tables():
    assert ROOT / "tasks/ingest/regions/populations.csv" in files_behind("tasks.ingest")
    assert set(ROOT.glob("tasks/modelling/forecasting/fitted/*.npz")) < files_behind("tasks.modelling")
