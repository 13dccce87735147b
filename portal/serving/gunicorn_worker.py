"""gunicorn's threaded worker, changed so that no client keeps a thread for ever or holds up the others."""

from concurrent.futures import Future
from typing import Any

from django.conf import settings
from gunicorn.util import close_graceful
from gunicorn.workers.gthread import TConn, ThreadWorker

from portal.serving.sockets import PacedSocket


class Worker(ThreadWorker):
    def enqueue_req(self, conn: TConn) -> None:
        if not isinstance(conn.sock, PacedSocket):
            conn.sock = PacedSocket(conn.sock, settings.STALL_SECONDS)
        super().enqueue_req(conn)

    def handle(self, conn: TConn) -> Any:
        """Closing waits up to 2 s for the client. gunicorn would do it in its one accepting thread."""
        stays_open = super().handle(conn)
        if not stays_open:
            close_graceful(conn.sock)
        return stays_open

    def finish_request(self, conn: TConn, fs: Future) -> None:
        if conn.sock.fileno() < 0:
            self.nr_conns -= 1
        else:
            super().finish_request(conn, fs)
