import json
import logging
from dataclasses import fields
from pathlib import Path

import pytest

from combiroute.jobs.logs import JsonFormatter
from combiroute.jobs.settings import Settings, SettingsError
from combiroute.jobs.store import JobStore

SECRET = "whsec_" + "c2VjcmV0" * 4


def read(**variables):
    return Settings.from_environment({f"COMBIROUTE_{k.upper()}": v for k, v in variables.items()})


def test_settings_are_read_as_people_type_them():
    settings = read(
        api_keys=" a, b ,",
        allow_unauthenticated="True",
        max_stops="1e3",
        fsync="EVERYSEC",
        threads="",
    )
    assert settings == Settings(
        api_keys=("a", "b"), allow_unauthenticated=True, max_stops=1000, fsync="everysec"
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("max_stops", "many"),
        ("max_stops", "1.5"),
        ("max_stops", "inf"),
        ("lease_seconds", "0"),
        ("lease_seconds", "nan"),
        ("fsync", "never"),
        ("allow_unauthenticated", "maybe"),
        ("api_keys", ","),
        ("redis_url", "localhost:6379"),
        ("callback_hosts", "hooks.example"),
        ("cors_origins", "https://app.example/"),
        ("cors_origins", "*"),
        ("path_prefix", "routing"),
        ("path_prefix", "//other.example"),
        ("routers", "car=http://host:5000"),
        ("map_url", "host:5000"),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, text):
    with pytest.raises(SettingsError, match=f"COMBIROUTE_{name.upper()}"):
        read(**{name: text})


def test_secrets_stay_out_of_messages():
    settings = read(
        api_keys="hunter2", redis_url="redis://:hunter2/@host", callback_secret="hunter2"
    )
    with pytest.raises(SettingsError) as refusal:
        JobStore(settings)
    assert "hunter2" not in repr(settings) + str(refusal.value)


@pytest.mark.parametrize(
    ("url", "allowed"),
    [
        ("https://hooks.example/done?x=1", True),
        ("http://HOOKS.example:8443/", True),
        ("http://127.0.0.1:9000/", True),
        ("http://[::1]:9000/", True),
        ("http://127.0.0.1:9001/", False),
        ("http://127.0.0.1/", False),
        ("https://hooks.example.other.example/", False),
        ("https://hooks.example@other.example/", False),
        ("https://other.example\\@hooks.example/", False),
        ("https://hooks.example/a\r\nb", False),
        ("https://hooks.example:port/", False),
        ("ftp://hooks.example/", False),
    ],
)
def test_a_callback_may_go_only_to_a_listed_host(url, allowed):
    hosts = "hooks.example,127.0.0.1:9000,[::1]:9000"
    settings = read(callback_hosts=hosts, callback_secret=SECRET)
    assert (settings.callback_refusal(url) is None) == allowed
    assert "not set" in Settings().callback_refusal(url)


def test_every_setting_is_documented():
    manual = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
    assert [each.name for each in fields(Settings) if f"`{each.name.upper()}`" not in manual] == []


def test_a_log_entry_is_one_line_of_json_whatever_it_quotes():
    record = logging.makeLogRecord({"msg": "a\nb\x1b[2J\udcff", "job_id": "7", "levelname": "INFO"})
    line = JsonFormatter().format(record)
    assert line.isprintable()
    assert json.loads(line).items() >= {"message": "a\nb\x1b[2J\\udcff", "job_id": "7"}.items()
