"""curl never takes part of a download for the whole, directly or through the manual's nginx."""

import os
import shutil
import signal
import socket
import subprocess
import time

import pytest

from tests.system.certificates import self_signed
from tests.system.clients import DOWNLOAD, add_long_record, rows_of
from tests.system.installation import PATIENCE, ROOT, Installation, free_port, wait_for

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not (NGINX or os.environ.get("CI")), reason="needs nginx")]
DAYS = 300
WAYS = [
    ("direct", "--http1.1"),
    ("direct", "--http1.0"),
    ("nginx", "--http1.1"),
    ("nginx", "--http1.0"),
    ("nginx", "--compressed"),
]


class Proxied(Installation):
    def start_nginx(self):
        self.proxy_port, (self.certificate, key) = free_port(), self_signed(self.folder)
        server = (ROOT / "docs" / "deployment.md").read_text().split("```nginx\n")[1].split("```")[0]
        for documented, ours in {
            "listen 443": f"listen 127.0.0.1:{self.proxy_port}",
            "http://127.0.0.1:8000": self.url,
            "/etc/ssl/lookout/fullchain.pem": self.certificate,
            "/etc/ssl/lookout/key.pem": key,
        }.items():
            assert documented in server
            server = server.replace(documented, str(ours))
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (self.folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}"
            f"http {{ access_log off; {folders} {server} }}"
        )
        self.spawn(NGINX, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr")
        wait_for(self.is_proxy_listening, "nginx", patience=30)

    def is_proxy_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.proxy_port)) == 0

    def start_serving(self):
        self.server = self.serve("--web-workers=1", "--no-workers")

    def curl(self, route, option, fault=""):
        """Its exit status and its rows, once it is called."""
        address = self.url if route == "direct" else f"https://localhost:{self.proxy_port}"
        output = self.folder / f"{route}{option}.csv"
        output.write_bytes(b"")
        options = ["--silent", "--fail", "--noproxy", "*", "--cacert", self.certificate, "--output", output]
        curl = subprocess.Popen(["curl", *options, option, "-H", f"X-Fault:{fault}", address + DOWNLOAD])
        return lambda: (curl.wait(PATIENCE), len(rows_of(output.read_bytes())))

    def pause_download(self, route, option):
        self.paused = self.folder / "data" / "paused"
        self.paused.unlink(missing_ok=True)
        result = self.curl(route, option, "pause")
        wait_for(self.paused.exists, "the download")
        return result


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Proxied(tmp_path_factory.mktemp("cut"), DJANGO_SETTINGS_MODULE="tests.system.faulty_site") as site:
        site.start_serving()
        site.start_nginx()
        add_long_record(site, DAYS)
        yield site


@pytest.mark.parametrize("way", WAYS, ids=" ".join)
def test_a_whole_download_succeeds(site, way):
    assert site.curl(*way)() == (0, 1 + DAYS * 24 * 3)


@pytest.mark.parametrize("way", WAYS, ids=" ".join)
@pytest.mark.parametrize("fault", ["exception", "kill"])
def test_a_download_that_fails_midway_is_an_error(site, way, fault):
    status, _ = site.curl(*way, fault)()
    assert status in {18, 22, 52, 56}  # cut short, refused, unanswered, reset


def test_a_restart_lets_a_download_end(site):
    result = site.pause_download("nginx", "--http1.1")
    site.server.send_signal(signal.SIGTERM)
    time.sleep(6)  # longer than the other processes are given
    site.paused.unlink()
    outcome = result()
    assert site.server.wait(PATIENCE) == 0
    site.start_serving()
    assert outcome == (0, 1 + DAYS * 24 * 3)


def test_a_download_that_a_stop_cuts_is_an_error(site):
    result = site.pause_download("nginx", "--http1.1")
    site.server.send_signal(signal.SIGINT)
    wait_for(lambda: "Ctrl-C cuts them" in (site.folder / "log").read_text(), "the notice", patience=25)
    site.server.send_signal(signal.SIGINT)
    status, rows = result()
    assert status in {18, 56} and 0 < rows < DAYS * 24 * 3
