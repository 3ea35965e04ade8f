import pytest
import redis

from combiroute.jobs.redis_url import read_redis_url
from combiroute.jobs.settings import SettingsError


@pytest.mark.parametrize(
    ("url", "reason"),
    [
        ("redis://host?ssl=true", "'ssl' .* begin the URL with rediss://"),
        ("redis://host?ssl_cert_reqs=none", "begin the URL with rediss://"),
        ("redis://host?decode_responses=true", "'decode_responses' .* not one that"),
        ("redis://host?timeout=3", "'timeout' .* not one that"),
        ("unix:///socket?socket_keepalive=yes", "not one that"),
        ("redis://host?protocol=4", "has a value"),
        ("redis://host?socket_timeout=-1", "out of range"),
        ("redis://host?socket_timeout=soon", "not valid"),
        ("rediss://host?ssl_cert_reqs=maybe", "has a value"),
        ("rediss://host?ssl_ca_certs=/no/such.pem", "does not exist"),
        ("redis://:1?hunter2=@host", "The option in"),
        ("redis+sentinel://:hunter2@host:26379", "host:26379/name"),
        ("redis+sentinel://one,,two/name", "host:26379/name"),
        ("redis+sentinel://host/name?ssl=true", "'ssl'"),
    ],
)
def test_a_url_that_would_fail_on_first_use_is_refused(url, reason):
    with pytest.raises(SettingsError, match=reason) as refusal:
        read_redis_url(url)
    assert "COMBIROUTE_REDIS_URL" in str(refusal.value) and "hunter2" not in str(refusal.value)


def test_sentinels_share_the_tls_options_but_not_the_password():
    url = read_redis_url(
        "rediss+sentinel://app:p%40ss@one,[::1]:5000/jobs/3?sentinel_password=s&ssl_cert_reqs=none"
    )
    assert (url.connection_class, url.service) == (redis.SSLConnection, "jobs")
    assert url.options.items() >= {"username": "app", "password": "p@ss", "db": 3}.items()
    shared = {"username": None, "password": "s", "ssl_cert_reqs": "none"}
    assert url.sentinels == (
        shared | {"host": "one", "port": 26379},
        shared | {"host": "::1", "port": 5000},
    )
