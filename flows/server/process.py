"""The process behind `flows.server`. It ends when its input closes, so also when its parent is killed.

It says two lines to its parent: its port, as soon as it holds it, and `ready`.
"""

import asyncio
import gc
import os
import socket
import sys
import threading
import time
from typing import Any, TextIO

_GRACE_SECONDS = 5


def main(port: int, lasting: bool, fresh: bool = False) -> None:
    """With `fresh` the database is empty, and is never used again."""
    parent = os.fdopen(os.dup(sys.stdout.fileno()), "w", buffering=1)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        print("taken", file=parent)
        return
    port = listener.getsockname()[1]
    print(port, file=parent)
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    servers: list[Any] = []
    threading.Thread(target=_end_with_input, args=(servers,), daemon=True).start()

    gc.disable()  # Loading makes little garbage, and a quarter of its time would go to looking for it.
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not lasting)
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on"))

    async def serve() -> None:
        if fresh:
            await _create_tables()
        announcing = asyncio.create_task(_announce(server, servers, parent))
        await server.serve([listener])
        announcing.cancel()

    asyncio.run(serve())
    os._exit(0)  # Nothing is left to save, and unloading Prefect takes a second.


async def _create_tables() -> None:
    """As they are declared today. Prefect would replay years of migrations, which is half of its start."""
    from prefect.server.database import provide_database_interface
    from sqlalchemy.schema import CreateIndex, CreateTable

    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            # Some indexes are declared twice under one name, which `create_all` refuses.
            for index in sorted(table.indexes, key=lambda index: not index.unique):
                await connection.execute(CreateIndex(index, if_not_exists=True))


async def _announce(server: Any, servers: list[Any], parent: TextIO) -> None:
    while not server.started:
        await asyncio.sleep(0.01)
    gc.freeze()
    gc.enable()
    servers.append(server)
    print("ready", file=parent)


def _end_with_input(servers: list[Any]) -> None:
    os.read(sys.stdin.fileno(), 1)
    for server in servers:
        server.should_exit = True
        time.sleep(_GRACE_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]), sys.argv[2] == "lasting", sys.argv[2] == "fresh")
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)  # The database's threads would keep it alive, and its parent waiting.
