"""Bare `serve`: pages and /healthz beside 100 downloads that nobody reads, and 100 stalled senders."""

import subprocess
import tempfile
from contextlib import ExitStack

from tests.benchmarks.measuring import Report, seconds
from tests.system.clients import DOWNLOAD, add_long_record, ask, begin_upload, reply_to, send
from tests.system.installation import Installation

STALLED = 100
PAGES = ["/", "/stations/ridge/", "/stations/ridge/chart.json"]
FORMATS = ["csv", "parquet", "nc", "zip"]


def megabytes(server):
    listing = subprocess.check_output(["ps", "-o", "rss=", "--sid", str(server.pid)], text=True)
    return sum(map(int, listing.split())) / 1000


def slowest_answer(site):
    visits = [site.health, *(lambda page=page: site.get(page) for page in PAGES)]
    return max(seconds(visit) for visit in visits * 10)


def main():
    report, paths = Report(), [DOWNLOAD.replace("csv", extension) for extension in FORMATS]
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as site, ExitStack() as stalled:
        server = site.serve("--no-workers", timed=True)
        add_long_record(site, days=7 * 365)
        for path in (paths + PAGES) * 3:  # each web process loads its libraries
            site.get(path)
        report.figure("slowest page, undisturbed", slowest_answer(site), "s")
        before = megabytes(server)

        clients = [ask(site, paths[number % len(paths)]) for number in range(STALLED)]
        report.figure(f"slowest page as {STALLED} downloads arrive at once", slowest_answer(site), "s")
        statuses = [stalled.enter_context(reply_to(client)).status for client in clients]
        report.figure("of those, refused with 503", statuses.count(503), "")
        report.figure("slowest page while they stall", slowest_answer(site), "s", 1)
        report.figure("one more download's answer", seconds(lambda: reply_to(ask(site)).close()), "s", 1)
        report.figure("memory that they add", megabytes(server) - before, "MB")

        for _ in range(STALLED // 2):
            stalled.enter_context(send(site, "GET / HTTP/1.1\r\nHo"))
            stalled.enter_context(begin_upload(site, 1000, "time,"))
        report.figure(f"slowest page with {STALLED} stalled senders too", slowest_answer(site), "s", 1)
    report.close()


if __name__ == "__main__":
    main()
