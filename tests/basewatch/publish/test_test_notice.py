import ssl

from tests.live_farm import from_files, write_farm
from tests.servers import certificates, smtp_server


def test_each_target_is_tried_whatever_its_level(tmp_path, webhook, cli):
    with smtp_server() as smtp:
        notify = [
            {"name": "down", "url": f"{webhook.url}/s3cret"},
            {"name": "mail", "url": smtp.url, "min_level": "critical"},
            {"name": "lost", "url_file": "nowhere"},
        ]
        farm = write_farm(tmp_path, {"T1": from_files()}, notify=notify)
        webhook.down.add("/s3cret")
        done = cli("test-notice", farm.path)
        assert cli("test-notice", farm.path, "--target", "mail").status == 0
    assert done.status == 1
    assert "notify down: it could not be reached" in done.err
    assert "nowhere cannot be read" in done.err
    assert "s3cret" not in done.err
    assert [mail["Subject"] for mail in smtp.mails] == ["[test] Wind farm: notices reach you"] * 2
    assert cli("test-notice", farm.path, "--target", "nobody").status == 2
    assert not farm.ledger_path.exists()


def test_mail_goes_only_to_a_server_that_is_trusted(tmp_path, cli, monkeypatch):
    authority, certificate = certificates(tmp_path)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    with smtp_server(tls_context=context) as smtp:
        url = smtp.url.replace("mailto:", "mailtos:")
        farm = write_farm(tmp_path, {"T1": from_files()}, notify=[{"name": "mail", "url": url}])
        assert (cli("test-notice", farm.path).status, smtp.mails) == (1, [])
        monkeypatch.setenv("SSL_CERT_FILE", str(authority))
        assert (cli("test-notice", farm.path).status, len(smtp.mails)) == (0, 1)
