"""A Prefect server on loopback that ends when its parent does, however that ends.

``python -m flows.server_process PORT [--temporary]``, with a pipe for standard input. It loads its
code at once, but opens its database only when a line has come through the pipe.
"""

import os
import sys
import threading
import time
from typing import TYPE_CHECKING

from flows.server import answers, local_url
from pipeline.startup import importing, start_lean

if TYPE_CHECKING:
    from uvicorn import Server

_GRACE_SECONDS = 10


def main() -> None:
    running: list[Server] = []
    wanted = threading.Event()
    arguments = (take_input(), wanted, running)
    threading.Thread(target=_watch_parent, args=arguments, daemon=True).start()

    temporary = "--temporary" in sys.argv
    start_lean()
    if temporary:  # It has no dashboard in which to choose among the kinds of block.
        os.environ.setdefault("PREFECT_API_BLOCKS_REGISTER_ON_START", "false")
        os.environ.setdefault("PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION", "false")
    with importing():
        from prefect.settings import get_current_settings

        if temporary and get_current_settings().api.url:
            os._exit(0)  # The parent will use that server.
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=temporary)

    class ForOneRun(uvicorn.Server):
        async def shutdown(self, sockets: object = None) -> None:
            """The only client has gone, so no pause for its connections is needed."""
            await self.lifespan.shutdown()  # Prefect stores what it has received.

    config = uvicorn.Config(app, host="127.0.0.1", port=int(sys.argv[1]), log_level="error")
    wanted.wait()
    running.append((ForOneRun if temporary else uvicorn.Server)(config))
    threading.Thread(target=_warm_up, args=running, daemon=True).start()
    running[0].run()
    os._exit(0)  # tearing the interpreter down takes seconds, and there is nothing left to save


def _warm_up(server: "Server") -> None:
    """The routes are built for the first request that passes them, and this one passes all."""
    while not server.started:
        time.sleep(0.05)
    answers(local_url(server.config.port), "ready")


def take_input() -> int:
    """Move standard input to another descriptor, and leave nothing to read in its place.

    On Windows, while a thread waits on standard input, loading numpy's libraries waits for that
    thread (numpy issue 24290).
    """
    pipe = os.dup(0)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def _watch_parent(pipe: int, wanted: threading.Event, running: "list[Server]") -> None:
    while os.read(pipe, 1):  # It gives nothing once the parent has closed the pipe, or died.
        wanted.set()
    for server in running:  # Until there is one, nothing has been written.
        server.should_exit = True
        time.sleep(_GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    main()
