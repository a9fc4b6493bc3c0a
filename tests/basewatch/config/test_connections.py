import pytest

from basewatch import InputError
from basewatch.config.secrets import SecretError, read_secret
from tests.live_farm import MOMENTS, from_influx, from_mqtt, write_farm

INFLUX, MQTT = from_influx("http://127.0.0.1:8086", "farm"), from_mqtt("mqtt://127.0.0.1", "T1")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (INFLUX | {"url": "http://me:s3cret@127.0.0.1"}, "source.url: must hold no credentials"),
        (INFLUX | {"url": "127.0.0.1:8086/s3cret"}, "should look like http://host:port"),
        (INFLUX | {"url": "http://127.0.0.1:s3cret"}, "should look like http://host:port"),
        (INFLUX | {"token": "s3cret"}, "source.token: unknown key. Did you mean token_"),
        (INFLUX | {"token_env": "s3cret=="}, "source.token_env"),
        (INFLUX | {"token_env": "TOKEN"}, "token_env or token_file, not both"),
        (INFLUX | {"topic": "T1"}, r"source.topic: unknown key. (?!Did you mean topic)"),
        (MQTT | {"topic": "farm/#/loads"}, "# for the last"),
        (MQTT | {"topic": "farm\nT1"}, "no control characters"),
        (MQTT | {"topic": "a/" * 300}, "at most 200 levels"),
        (MQTT | {"topic": "$share/T1"}, "GROUP/TOPIC"),
        (MQTT | {"password_env": "PASSWORD"}, "a password needs a username"),
        (MQTT | {"kind": "kafka"}, 'source: kind should be "files", "influxdb", "mqtt" or "borrowed"'),
    ],
)
def test_a_mistake_is_named_and_no_secret_is_repeated(tmp_path, source, message):
    with pytest.raises(InputError, match=message) as raised:
        write_farm(tmp_path, {"T1": source})
    assert "s3cret" not in str(raised.value).replace(str(tmp_path), "")


@pytest.mark.parametrize("my", [{"column": "my"}, {"column": 2, "unit": "kN*m"}])
def test_a_stream_needs_names_and_units(tmp_path, my):
    with pytest.raises(InputError, match="needs a name and a unit"):
        write_farm(tmp_path, {"T1": MQTT}, channels=MOMENTS | {"my": my})


def test_a_source_may_move_but_not_change_its_meaning(tmp_path):
    def reading(**keys):
        return write_farm(tmp_path, {"T1": INFLUX | keys}).turbines[0].source_fingerprint

    assert reading(url="https://127.0.0.1", database="new", look_back_hours=1) == reading()
    assert reading(tags={"turbine": "T2"}) != reading()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_secret_reads_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "token").write_text("s3cret\r\n", encoding=encoding)
    assert read_secret(None, "token", tmp_path) == "s3cret"


@pytest.mark.parametrize(
    "content", [b"", b"s3cret\nmore", b"s3cret\xff", pytest.param(b"s3cret" * 20_000, id="huge")]
)
def test_an_unusable_secret_is_not_shown(tmp_path, content):
    (tmp_path / "token").write_bytes(content)
    with pytest.raises(SecretError) as raised:
        read_secret(None, "token", tmp_path)
    assert "s3cret" not in str(raised.value).replace(str(tmp_path), "")
