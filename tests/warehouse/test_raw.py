import gzip
import random
import shutil
import subprocess
from datetime import date, timedelta

import pytest

from flows.commands import raw as command
from tasks.ingest.ingestion import Ingestion
from tasks.options.settings import Settings
from tasks.runs.lock import writing
from tasks.runs.progress import Progress
from tests.support.bulky import bulky_versions
from warehouse import raw
from warehouse.deltas import Delta
from warehouse.errors import StorageError, UsageError
from warehouse.folder import DataFolder
from warehouse.versions import Forerunner

DAYS = [date(2024, 5, 1) + timedelta(days=8 * step) for step in range(8)]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A folder with four versions in May and four in June, and each one's day and bytes by checksum."""
    root, copies = tmp_path_factory.mktemp("raw"), {}
    settings = Settings(data_dir=root / "data")
    with writing(settings, Progress(), sample=False) as folder:
        for day, path in bulky_versions(root, DAYS):
            Ingestion(folder, settings, Progress()).read("flu", str(path), as_of=day)
            copies[raw.checksum_of(path)] = day, path.read_bytes()
    return root / "data", copies


@pytest.fixture
def folder(tmp_path):
    empty = DataFolder(tmp_path / "data")
    empty.scratch.mkdir(parents=True)
    return empty


def keep_all(folder, contents):
    forerunner, checksums = None, []
    for content in contents:
        path = folder.scratch / "arrived"
        path.write_bytes(content)
        checksums.append(raw.checksum_of(path))
        raw.keep(folder, path, checksums[-1], forerunner)
        forerunner = Forerunner(checksums[-1], "2024-05")
    return checksums


def restored(folder, checksum):
    return raw.restore(folder, checksum, folder.scratch / "restored").read_bytes()


def test_one_copy_a_month_is_whole_and_every_copy_comes_back(stored, folder):
    data, copies = stored
    shutil.copytree(data / "raw", folder.raw)
    assert [raw.raw_path(folder, checksum).suffix for checksum in copies] == [".gz", *[".zst"] * 3] * 2
    for checksum, (_, content) in copies.items():
        assert restored(folder, checksum) == content
    assert all(path.stat().st_size < 15_000 for path in folder.raw.glob("*.zst"))  # 12,000 bytes are new.


@pytest.mark.parametrize("harm", ["flip", "flip label", "cut", "empty", "remove"])
def test_a_damaged_file_is_named_and_costs_only_copies_of_its_month(stored, folder, harm):
    data, copies = stored
    for victim, (day, _) in copies.items():
        shutil.copytree(data / "raw", folder.raw, dirs_exist_ok=True)
        path = raw.raw_path(folder, victim)
        content = bytearray(path.read_bytes())
        content[20 if harm == "flip label" else -10] ^= 1
        path.write_bytes({"cut": content[:-30], "empty": b""}.get(harm, content))
        if harm == "remove":
            path.unlink()

        lost = [checksum for checksum in copies if not raw.is_kept(folder, checksum)]
        assert victim in lost
        assert {copies[checksum][0].month for checksum in lost} == {day.month}
        with pytest.raises(StorageError, match=victim):
            restored(folder, lost[-1])
        for checksum in copies.keys() - lost:
            assert restored(folder, checksum) == copies[checksum][1]


def test_a_damaged_copy_is_never_built_on_and_is_mended_when_it_comes_again(folder):
    first = random.Random(0).randbytes(300_000)
    whole, second = keep_all(folder, [first, first + b"a"])
    raw.raw_path(folder, whole).write_bytes(b"rubbish")

    (path := folder.scratch / "third").write_bytes(first + b"ab")
    raw.keep(folder, path, raw.checksum_of(path), Forerunner(second, "2024-05"))
    assert restored(folder, raw.checksum_of(path)) == first + b"ab"
    keep_all(folder, [first])
    assert restored(folder, second) == first + b"a"


def test_a_file_that_changes_much_each_day_costs_no_more_than_its_changes(folder):
    source = random.Random(1)
    contents = [source.randbytes(400_000)]
    for day in range(12):
        contents.append(
            contents[-1][: day * 20_000] + source.randbytes(20_000) + contents[-1][(day + 1) * 20_000 :]
        )
    checksums = keep_all(folder, contents)
    assert [restored(folder, checksum) for checksum in checksums] == contents
    assert sum(path.stat().st_size for path in folder.raw.iterdir()) < 1.05 * (400_000 + 12 * 20_000)


def test_small_files_and_files_with_nothing_in_common_stay_plain_gzip(folder):
    contents = [b"", b"a,b", b"a,b\n", *(random.Random(seed).randbytes(300_000) for seed in (1, 2))]
    for checksum, content in zip(keep_all(folder, contents), contents, strict=True):
        assert gzip.decompress((folder.raw / f"{checksum}.gz").read_bytes()) == content


def test_a_whole_copy_is_checked_without_unpacking_it_and_no_changed_byte_passes(folder, monkeypatch):
    content = b"date,cases\n2024-05-01,7\n"
    (checksum,) = keep_all(folder, [content])
    path = raw.raw_path(folder, checksum)
    sound = path.read_bytes()
    assert subprocess.run(["gzip", "-dc", path], capture_output=True, check=True).stdout == content
    with monkeypatch.context() as patch:
        patch.setattr(gzip, "open", None)
        assert raw.is_kept(folder, checksum)
    for position in range(len(sound)):
        path.write_bytes(sound[:position] + bytes([sound[position] ^ 0x55]) + sound[position + 1 :])
        assert not raw.is_kept(folder, checksum) or restored(folder, checksum) == content
    (folder.raw / f"{'0' * 64}.gz").write_bytes(sound)
    assert not raw.is_kept(folder, "0" * 64)


def test_a_whole_copy_of_an_earlier_release_is_checked_by_its_content(folder):
    (checksum,) = keep_all(folder, [b"a,b"])
    for content in (b"a,b", b"a,c"):
        raw.raw_path(folder, checksum).write_bytes(gzip.compress(content))
        assert raw.is_kept(folder, checksum) == (content == b"a,b")


def test_a_copy_never_comes_to_rest_on_itself(folder):
    first = random.Random(0).randbytes(300_000)
    whole, second = keep_all(folder, [first, first + b"a"])
    raw.shrink(folder, whole, Forerunner(second, "2024-05"))
    assert [restored(folder, whole), restored(folder, second)] == [first, first + b"a"]


def test_the_raw_command_writes_a_copy_out_and_overwrites_nothing(stored, tmp_path):
    data, copies = stored
    checksum, out = list(copies)[-1], tmp_path / "out.csv"
    command.raw(checksum[:10], out, data_dir=data)
    assert out.read_bytes() == copies[checksum][1]
    for typed, complaint in ((checksum, "exists already"), ("", "8 raw copies"), ("../x", "No raw copies")):
        with pytest.raises(UsageError, match=complaint):
            command.raw(typed, out, data_dir=data)


@pytest.mark.skipif(not shutil.which("zstd"), reason="needs the zstd command")
def test_the_zstd_command_opens_a_difference(folder):
    first = random.Random(0).randbytes(300_000)
    _, second = keep_all(folder, [first, first + b"a"])
    path = raw.raw_path(folder, second)
    base = raw.restore(folder, Delta.load(path).base, folder.scratch / "base")
    opened = subprocess.run(["zstd", "-dc", "--long=31", f"--patch-from={base}", path], capture_output=True)
    assert opened.stdout == first + b"a"
