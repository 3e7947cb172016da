import pytest

from engine.jobs import catalog
from tests.reference import scenario_named
from worker.jobs.settings import BadSetting, Settings


def read(**variables):
    return Settings.from_environment({f"MAINTOPT_{k.upper()}": v for k, v in variables.items()})


def test_unset_and_empty_variables_take_the_documented_defaults():
    settings = read(redis_url="", api_keys=" ", max_queued="")
    assert settings == read()
    assert (settings.redis_url, settings.api_keys) == (None, {})
    assert (settings.retention_days, settings.max_queued) == (30, 10_000)
    assert (settings.job_memory_mb, settings.job_seconds) == (4096, 3600)
    assert settings.max_body_bytes == 20 * 2**20


def test_values_are_read():
    settings = read(
        retention_days="0", max_body_mb="0.5", job_memory_mb=" 1e3", api_keys="a:k1, a:k:2,b:k3,"
    )
    assert (settings.retention_days, settings.max_body_bytes) == (0, 2**19)
    assert settings.job_memory_mb == 1000
    assert settings.api_keys == {"k1": "a", "k:2": "a", "k3": "b"}


@pytest.mark.parametrize(
    ("given", "used"),
    [
        ("ssl_cert_reqs=CERT_REQUIRED", "ssl_cert_reqs=required"),
        ("db=1&ssl_cert_reqs=CERT_NONE", "db=1&ssl_cert_reqs=none"),
        ("ssl_cert_reqs=Optional&ssl_ca_certs=%2Fa", "ssl_cert_reqs=optional&ssl_ca_certs=%2Fa"),
        ("decode_responses=True&db=1", "db=1"),
    ],
)
def test_a_url_that_was_written_for_another_program_is_understood(given, used):
    assert read(redis_url=f"rediss://host?{given}").redis_url == f"rediss://host?{used}"


def test_a_prefix_and_origins_are_spelt_as_browsers_spell_them():
    prefixes = [read(root_path=text).root_path for text in ("/", "maintopt", "/tools/v1.2/")]
    assert prefixes == ["", "/maintopt", "/tools/v1.2"]
    given = "HTTPS://Plant.Example:443/, http://[::1]:3000,http://a:443,"
    expected = ("https://plant.example", "http://[::1]:3000", "http://a:443")
    assert read(allowed_origins=given).allowed_origins == expected


def test_the_lowest_memory_limit_still_admits_small_jobs():
    limit = read(job_memory_mb="64").job_memory_mb
    small, large = (catalog.parse(scenario_named(n)) for n in ("chapter 5, base", "9 different"))
    assert catalog.estimate(small, limit).accepted
    assert not catalog.estimate(large, limit).accepted


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("retention_days", "-1"),
        ("retention_days", "nan"),
        ("job_seconds", "0"),
        ("job_seconds", "inf"),
        ("job_memory_mb", "4GB"),
        ("max_queued", "2.5"),
        ("max_body_mb", "lots"),
        ("api_keys", "hunter2"),
        ("api_keys", ":hunter2"),
        ("api_keys", "a:"),
        ("api_keys", ","),
        ("api_keys", "a:hunter2,b:hunter2"),
        ("api_keys", "a:hunter2 b:other"),
        ("redis_url", "localhost:6379"),
        ("redis_url", "http://:hunter2@localhost"),
        ("redis_url", "redis://:hunter2@localhost:port"),
        ("redis_url", "redis://:hunter2@localhost/jobs"),
        ("redis_url", "unix://"),
        ("root_path", "https://me:hunter2@plant.example/maintopt"),
        ("root_path", "/a//b"),
        ("root_path", "/a/.."),
        ("root_path", "/a b"),
        ("allowed_origins", "*"),
        ("allowed_origins", "null"),
        ("allowed_origins", "plant.example"),
        ("allowed_origins", "https://*.plant.example"),
        ("allowed_origins", "https://me:hunter2@plant.example"),
        ("allowed_origins", "https://plant.example/maintopt"),
        ("allowed_origins", "https://plant.example:70000"),
        ("redis_url", "rediss://:hunter2@localhost?ssl_cert_reqs=yes"),
    ],
)
def test_a_bad_value_is_refused_by_name_and_no_secret_is_quoted(name, value):
    with pytest.raises(BadSetting, match=f"MAINTOPT_{name.upper()}") as refusal:
        read(**{name: value})
    assert "hunter2" not in str(refusal.value)


def test_secrets_stay_out_of_the_repr():
    assert "hunter2" not in repr(read(api_keys="a:hunter2", redis_url="redis://:hunter2@host"))


def test_a_role_that_needs_redis_says_what_to_set():
    with pytest.raises(BadSetting, match="MAINTOPT_REDIS_URL is not set"):
        read().require_redis_url()
