"""The runs behind a stored data folder, on made-up counts, by the commands alone.

With a release installed, in an empty folder: python PATH/stored_run.py writes data.tar.xz.
"""

import json
import math
import subprocess
import tarfile
import threading
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import duckdb

START = date(2024, 1, 1)


def write_feed(path, days):
    """Belgium is flat, grows from day 60 and falls from day 90. Each version revises Norway's last day."""
    rows = ["date,country,new_cases"]
    for day in range(days):
        rise = 0.06 * min(max(day - 60, 0), 30) - 0.05 * max(day - 90, 0)
        rows.append(f"{START + timedelta(day)},Belgium,{round(200 * math.exp(rise))}")
        rows.append(f"{START + timedelta(day)},Norway,{190 if day == days - 1 else 200}")
    path.write_text("\n".join([*rows, ""]), encoding="utf-8")
    return path


class _Taking(BaseHTTPRequestHandler):
    def do_POST(self):
        print(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["message"])
        self.send_response(200)
        self.end_headers()


def _anonymous(member):
    return (
        member.replace(uid=0, gid=0, uname="", gname="", deep=False) if _is_stored_data(member.name) else None
    )


def _is_stored_data(name):
    return not name.startswith(("data/prefect", "data/report"))


def main():
    with HTTPServer(("127.0.0.1", 0), _Taking) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        route = f"json://127.0.0.1:{server.server_port}/hook"
        Path("gammawatch.toml").write_text(f'data_dir = "data"\nkeep_results = 1\nnotify = "{route}"\n')
        for days in (55, 80):
            write_feed(Path("ward.csv"), days)
            subprocess.run(["gammawatch", "run", "--feed", "ward=ward.csv"], check=True)
    with duckdb.connect("data/warehouse.duckdb") as connection:
        connection.execute("CREATE TABLE my_notes AS SELECT 'BEL' AS region, 'call the ward' AS note")
        connection.execute(
            "CREATE VIEW my_view AS SELECT note, name FROM my_notes JOIN regions USING (region)"
        )
    with tarfile.open("data.tar.xz", "w:xz") as archive:
        archive.add("data", filter=_anonymous)


if __name__ == "__main__":
    main()
