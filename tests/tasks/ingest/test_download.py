import gzip
import socket
import time
import zlib
from dataclasses import replace
from email.utils import formatdate

import pytest

from tasks.ingest.addresses import public_address
from tasks.ingest.download import NotFound, download
from tasks.options.download import DownloadOptions
from tests.support.http import Reply, serving
from warehouse.errors import InputError, PassingError

BODY = b"date,cases\n" * 1000


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr("tasks.ingest.download.time.sleep", waits.append)
    return waits


@pytest.fixture
def target(tmp_path):
    return tmp_path / "file"


@pytest.mark.parametrize("validators", [{"ETag": '"1"'}, {"Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"}])
def test_a_second_download_is_conditional(server, target, validators):
    url, progress = server.reply("/a", Reply(BODY, headers=validators)), []
    assert download(url, target, DownloadOptions(), {}, lambda *step: progress.append(step)) == validators
    assert progress[-1] == (len(BODY), len(BODY))
    assert download(url, target, DownloadOptions(), validators) is None
    assert target.read_bytes() == BODY


def test_redirects_and_compression_are_undone(server, target):
    server.reply("/b", Reply(gzip.compress(BODY), headers={"Content-Encoding": "gzip"}))
    download(server.reply("/a", Reply(status=302, headers={"Location": "/b"})), target, DownloadOptions(), {})
    assert target.read_bytes() == BODY


def test_passing_faults_are_retried_with_back_off(server, target, waits):
    url = server.reply(
        "/a", Reply(status=503), Reply(BODY, cut_at=99), Reply(BODY, cut_at=9, stall=True), BODY
    )
    download(url, target, DownloadOptions(read_timeout_seconds=1), {})
    assert (target.read_bytes(), waits) == (BODY, [0.5, 1, 2])


@pytest.mark.parametrize("asked", [lambda: "90", lambda: formatdate(time.time() + 90, usegmt=True)])
def test_retry_after_is_honoured(server, target, waits, asked):
    url = server.reply("/a", Reply(status=429, headers={"Retry-After": asked()}), BODY)
    download(url, target, DownloadOptions(), {})
    assert waits == [pytest.approx(90, abs=30)]


def test_a_wait_past_the_cap_is_left_for_the_next_run(server, target, waits):
    url = server.reply("/a", Reply(status=503, headers={"Retry-After": "86400"}))
    with pytest.raises(PassingError, match="max_retry_wait_seconds"):
        download(url, target, DownloadOptions(), {})
    assert not waits


def test_spent_retries_leave_the_old_file_alone(server, target, waits):
    target.write_bytes(b"old")
    with pytest.raises(PassingError, match=r"broke off \(tried 4 times\)"):
        download(server.reply("/a", Reply(BODY, cut_at=99)), target, DownloadOptions(), {})
    assert [path.read_bytes() for path in target.parent.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("status", "error"), [(404, NotFound), (410, NotFound), (403, InputError), (206, InputError)]
)
def test_final_errors_are_not_retried_and_show_no_secret(server, target, status, error):
    url = server.reply("/a", Reply(status=status))
    with pytest.raises(error, match=f"^{url}: the server answered {status}"):
        download(url.replace("//", "//me:secret@") + "?key=secret", target, DownloadOptions(), {})
    assert len(server.requests) == 1


@pytest.mark.parametrize("announced", [True, False])
def test_the_size_is_limited(server, target, announced):
    url = server.reply("/a", Reply(BODY * 100, announce_length=announced))
    with pytest.raises(InputError, match="max_download_mb"):
        download(url, target, DownloadOptions(max_download_mb=1), {})


def test_the_duration_is_limited(server, target):
    with pytest.raises(PassingError, match="max_download_seconds"):
        download(server.reply("/a", BODY), target, DownloadOptions(max_download_seconds=1e-9), {})


def test_no_network_is_one_line_after_one_retry(server, target, waits, monkeypatch):
    def no_names(*_):
        raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")

    monkeypatch.setattr(socket, "getaddrinfo", no_names)
    with pytest.raises(PassingError, match=r"/a: its host was not found; is the network down\? \(tried 2"):
        download(server.url("/a?key=secret"), target, DownloadOptions(), {})
    assert waits == [0.5]


def test_a_refused_connection(target, waits):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(PassingError, match="no connection could be made"):
            download(f"http://127.0.0.1:{unheard.getsockname()[1]}/", target, DownloadOptions(), {})


def test_an_invalid_address(target):
    with pytest.raises(InputError, match="not a valid web address"):
        download("http://", target, DownloadOptions(), {})


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("https://me:p@ss@localhost:8/a.csv?key=1#x", "https://localhost:8/a.csv"),
        ("https://me:p/s?s@localhost/a.csv", "https://localhost/a.csv"),
        ("https://localhost:8/a@1.csv", "https://localhost:8/a@1.csv"),
        ("data/what?.csv", "data/what?.csv"),
    ],
)
def test_public_address(address, shown):
    assert public_address(address) == shown


@pytest.mark.parametrize("coding", ["gzip", "deflate"])
@pytest.mark.parametrize("cut_at", [0, 12, -20, -1])
def test_a_packed_body_that_is_cut_is_never_taken_for_whole(server, target, waits, coding, cut_at):
    packed = (gzip if coding == "gzip" else zlib).compress(BODY)
    cut = Reply(packed, headers={"Content-Encoding": coding}, cut_at=cut_at, announce_length=False)
    with pytest.raises(PassingError, match="broke off"):
        download(server.reply("/a", cut), target, DownloadOptions(), {})
    assert not target.exists()
    download(server.reply("/a", cut, replace(cut, cut_at=None)), target, DownloadOptions(), {})
    assert target.read_bytes() == BODY


def test_a_gzip_body_is_read_to_its_last_member_and_within_the_size_limit(server, target):
    members = Reply(gzip.compress(BODY * 300) * 2 + b"\0\0", headers={"Content-Encoding": "gzip"})
    download(server.reply("/a", members), target, DownloadOptions(), {})
    assert target.read_bytes() == BODY * 600
    with pytest.raises(InputError, match="max_download_mb"):
        download(server.url("/a"), target, DownloadOptions(max_download_mb=2), {})
