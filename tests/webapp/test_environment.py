import os

import pytest
from django.core.exceptions import ImproperlyConfigured

from webapp import environment


def test_each_data_folder_keeps_a_private_key_of_its_own(tmp_path_factory):
    one, other = tmp_path_factory.mktemp("one"), tmp_path_factory.mktemp("other")

    assert environment.secret_key(one) == environment.secret_key(one) != environment.secret_key(other)
    assert len(environment.secret_key(one)) >= 50
    assert os.name == "nt" or not (one / "secret-key").stat().st_mode & 0o077


def test_a_database_url_may_hold_an_escaped_password_and_options(tmp_path, monkeypatch):
    monkeypatch.setenv("FAULTLINE_DATABASE_URL", "postgresql://fl:p%40ss%2F@db.example:6432/faults?sslmode=require")

    database = environment.database(tmp_path)

    assert (database["HOST"], database["PORT"], database["NAME"]) == ("db.example", 6432, "faults")
    assert (database["PASSWORD"], database["OPTIONS"]["sslmode"]) == ("p@ss/", "require")


@pytest.mark.parametrize(
    ("variable", "value", "read"),
    [
        ("FAULTLINE_DATABASE_URL", "mysql://user:hunter2@host/name", environment.database),
        ("FAULTLINE_DATABASE_URL", "postgresql://user:hunter2@host:port/name", environment.database),
        ("FAULTLINE_REDIS_URL", "localhost:6379", lambda home: environment.redis_url()),
        ("FAULTLINE_REDIS_CA", __file__, lambda home: environment.redis_url()),
        ("FAULTLINE_REDIS_VERIFY", "perhaps", lambda home: environment.redis_url()),
        ("FAULTLINE_URL", "faultline.example.org", lambda home: environment.public_url()),
        ("FAULTLINE_URL", "https://example.org/faultline", lambda home: environment.public_url()),
        ("FAULTLINE_STORAGE", "/mnt/volume", environment.storage),
        ("FAULTLINE_TIME_LIMIT_S", "five minutes", lambda home: environment.time_limit_s()),
        ("FAULTLINE_LOG_LEVEL", "loud", lambda home: environment.log_level()),
        ("FAULTLINE_HOME", f"{__file__}/home", lambda home: environment.data_folder()),
    ],
)
def test_a_wrong_setting_is_named_and_its_password_is_not(tmp_path, monkeypatch, variable, value, read):
    monkeypatch.setenv("FAULTLINE_REDIS_URL", "rediss://:hunter2@host/0")
    monkeypatch.setenv(variable, value)

    with pytest.raises(ImproperlyConfigured, match=variable) as refusal:
        read(tmp_path)

    assert "hunter2" not in str(refusal.value)
