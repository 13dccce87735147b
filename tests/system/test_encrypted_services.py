"""Real handshakes with a broker and a mail server of the test's own."""

import shutil
import socket
import ssl
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis
from django.core.mail import get_connection
from kombu import Connection
from kombu.exceptions import OperationalError

from cleaning.queue import broker
from portal.environment.broker import broker_addresses
from portal.environment.mail import mail_settings
from tests.system.certificates import self_signed
from tests.system.installation import Installation, wait_for

pytestmark = pytest.mark.slow


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server")
def test_both_clients_check_the_brokers_certificate_and_name(tmp_path, settings):
    certificate, key = self_signed(tmp_path)
    with Installation(tmp_path, DATABASE_URL="") as site:
        tls = ["--tls-port", str(site.port), "--tls-cert-file", certificate, "--tls-key-file", key]
        options = ["--port", "0", "--bind", "127.0.0.1", "--tls-auth-clients", "no", "--dir", tmp_path]
        site.spawn("redis-server", *tls, *options, "--save", "")
        trusted = f"rediss://localhost:{site.port}?db=3&ssl_ca_certs={certificate}"
        settings.REDIS_URL, celerys = broker_addresses(trusted)
        wait_for(broker.is_up, "the broker", patience=30)
        with Connection(celerys) as connection:
            connection.SimpleQueue("live").put("a job")
        assert broker.ask("LLEN", "live") == 1

        for untrusted in (f"rediss://localhost:{site.port}", trusted.replace("//localhost", "//127.0.0.1")):
            ours, celerys = broker_addresses(untrusted)
            with pytest.raises(redis.ConnectionError, match="CERTIFICATE_VERIFY_FAILED"):
                broker.client_for(ours).ping()
            with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
                Connection(celerys).ensure_connection(max_retries=0)


def test_smtps_speaks_tls_from_the_first_byte(tmp_path, settings, monkeypatch):
    certificate, key = self_signed(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    def greet(listener):
        with context.wrap_socket(listener.accept()[0], server_side=True) as client:
            client.sendall(b"220 ready\r\n221 bye\r\n")
            return client.recv(100)

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        listener.settimeout(30)
        heard = pool.submit(greet, listener)
        for name, value in mail_settings(f"smtps://localhost:{listener.getsockname()[1]}").items():
            setattr(settings, name, value)
        with get_connection():
            pass
        assert heard.result().lower() == b"quit\r\n"
