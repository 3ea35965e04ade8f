import shutil

import pytest

from combiroute.jobs.errors import StoreUnavailableError
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore
from combiroute.worker.celery_app import create_celery
from tests.support.deployment import quick_request, run
from tests.support.stack import Process, Stack, free_port

pytestmark = pytest.mark.skipif(
    not (shutil.which("redis-server") and shutil.which("openssl")),
    reason="Needs openssl and the system's redis-server: the embedded server has no TLS.",
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Gives the URL and the self-signed certificate of a Redis that speaks only TLS."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    certify = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
        "-keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    )
    run(*certify.split(), cwd=folder, check=True)
    serve = (
        f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no "
        "--tls-cert-file cert.pem --tls-key-file key.pem --requirepass p@ss/word"
    )
    with Process(serve.split(), folder / "redis.log", cwd=folder) as process:
        process.wait_for_output("Ready to accept connections")
        yield f"rediss://:p%40ss%2Fword@127.0.0.1:{port}/3", folder / "cert.pem"


def test_a_job_runs_over_tls_and_the_password_is_never_logged(server, tmp_path):
    url, certificate = server
    with Stack(tmp_path, redis_url=f"{url}?ssl_ca_certs={certificate}") as stack:
        assert stack.solve(quick_request())["status"] == "optimal"
    assert "p%40ss" not in stack.output() and "p@ss" not in stack.output()
    assert not stack.data_dir.exists()


def test_neither_the_store_nor_celery_trusts_an_unknown_certificate(server):
    settings = Settings(redis_url=server[0])
    with pytest.raises(StoreUnavailableError) as refusal:
        JobStore(settings).ping()
    assert "CERTIFICATE_VERIFY_FAILED" in str(refusal.value.__cause__)
    with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
        create_celery(settings, print).connection_for_read().connect()
