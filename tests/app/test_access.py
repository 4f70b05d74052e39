"""What the page's own server refuses."""

import asyncio
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
from urllib.parse import quote, urlsplit

import psutil
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from proxfuse_pyg.cli import main
from tests.app.test_journeys import CASE


def ask(address, path="", method="GET", body=None, **headers):
    """``path`` follows the token, unless it starts with a slash."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=30)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request(method, path if path[:1] == "/" else parts.path + path, body, headers)
    response = connection.getresponse()
    response.body = response.read()
    connection.close()
    return response


def open_socket(address, origin, host=None, path=None):
    """The connection always goes to the test's own server, whatever host it names."""
    parts = urlsplit(address)
    own = socket.create_connection((parts.hostname, parts.port))
    uri = f"ws://{host or parts.netloc}{path or parts.path}websocket/"
    return connect(uri, sock=own, origin=origin)


def stored(tmp_path):
    return [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()]


def test_the_page_needs_its_token(address):
    page, token = ask(address), urlsplit(address).path
    assert page.status == 200
    assert "default-src 'self'" in page.headers["content-security-policy"]
    assert ask(address, "static/page.js").status == 200
    for path in (
        "/",
        "/static/page.js",
        token[:-2] + "/",
        token[:-1] + "x/",
        "/%C3%A9/",
        f"/x{token}",
    ):
        assert ask(address, path).status == 403
    assert ask(address, "/upload?name=a.csv", "PUT", b"a,b").status == 403


def test_another_host_or_origin_is_refused(address, tmp_path):
    port = urlsplit(address).port
    assert ask(address, Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200
    for host in (f"other.test:{port}", "127.0.0.1", f"127.0.0.1:{port}.other.test"):
        assert ask(address, Host=host).status == 403
    for origin in ("http://other.test", "null", f"http://127.0.0.1:{port + 1}"):
        assert ask(address, "upload?name=a.csv", "PUT", b"a,b", Origin=origin).status == 403
    assert stored(tmp_path) == []


def test_the_socket_has_the_same_guard(address):
    own = f"http://{urlsplit(address).netloc}"
    with open_socket(address, own) as accepted:
        assert "sessionId" in json.loads(accepted.recv(30))["config"]
    for origin, host, path in [
        ("http://other.test", None, None),
        (own, None, "/"),
        ("http://other.test", "other.test", None),
    ]:
        with pytest.raises(InvalidStatus, match="403"):
            open_socket(address, origin, host, path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "../up.csv",
        "../../up.csv",
        "..\\up.csv",
        "{tmp}/up.csv",
        "C:up.csv",
        "..",
        ".hidden",
        "",
        "a\0.csv",
        "x" * 201,
        "{{name}}.csv",
    ],
)
def test_a_name_that_could_leave_the_folder_is_refused(address, tmp_path, name):
    response = ask(
        address, f"upload?name={quote(name.format(tmp=tmp_path), safe='')}", "PUT", b"a,b"
    )
    assert (response.status, stored(tmp_path)) == (400, [])
    assert b"no plain name" in response.body


def test_an_upload_past_the_limit_is_refused_before_it_is_stored(address, workspace, tmp_path):
    assert ask(address, "upload?name=a.csv", "PUT", Content_Length=str(2**31 + 1)).status == 413
    assert not workspace.folder.root.exists()
    workspace.folder.most_bytes = 10
    assert ask(address, "upload?name=a.csv", "PUT", iter([b"x" * 6] * 2)).status == 413
    assert stored(tmp_path) == []
    assert "a.csv is larger than the limit of 10 bytes" in workspace.notices[0].text
    assert ask(address, "upload?name=a.csv", "PUT", b"x" * 10).status == 204
    assert stored(tmp_path) == ["study/files/a.csv"]
    assert ask(address, "session/any/upload/job", "POST", b"x").status == 404


def test_only_results_are_served(address, workspace, tmp_path):
    slot = workspace.folder.slot(1)
    slot.results.mkdir(parents=True)
    (tmp_path / "secret.csv").write_text("mine")
    (slot.results / "link.csv").symlink_to(tmp_path / "secret.csv")
    for path in (slot.study, slot.results / "report.html", slot.results / "ties.csv"):
        path.write_text(path.name)
    assert ask(address, "results/1/ties.csv").status == 404
    (slot.results / "run.json").write_text("{}")
    for name in ("ties.csv", "study.toml"):
        response = ask(address, f"results/1/{name}")
        assert response.body == name.encode()
        assert response.headers["content-disposition"].startswith("attachment")
    assert (
        ask(address, "results/1/report.html")
        .headers["content-security-policy"]
        .startswith("sandbox")
    )
    for path in (
        "results/1/link.csv",
        "results/1/..%2F..%2Fsecret.csv",
        "results/2/ties.csv",
        "static/../_access.py",
    ):
        assert ask(address, path).status == 404


@pytest.mark.slow
def test_the_command_prints_its_address_and_listens_on_this_machine_only(tmp_path):
    command = [sys.executable, "-m", "proxfuse_pyg", "app", CASE / "cage.csv", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().split()[-1]
            assert str(tmp_path / "proxfuse-study") in process.stdout.readline()
            assert ask(address).status == 200
            own = psutil.Process(process.pid).net_connections()
            assert [c.laddr.ip for c in own if c.status == "LISTEN"] == ["127.0.0.1"]
        finally:
            process.send_signal(signal.SIGTERM)
    assert os.listdir(tmp_path) == []


def test_the_flags_reach_the_server(tmp_path, monkeypatch, capsys):
    import uvicorn

    opened = []

    async def serve(server, sockets):
        opened.append(sockets[0].getsockname())
        await asyncio.sleep(0.2)
        raise KeyboardInterrupt

    monkeypatch.setattr(uvicorn.Server, "serve", serve)
    monkeypatch.setattr("webbrowser.open", opened.append)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["app", "--port", str(port)]) == 2
    assert main(["app", "--port", str(port), "--out", str(tmp_path)]) == 0
    assert set(opened) == {("127.0.0.1", port), capsys.readouterr().out.split()[1]}
    (tmp_path / "file").touch()
    for words in (
        ["--port", "70000"],
        ["--out", str(tmp_path / "file")],
        [str(tmp_path / "none.csv")],
    ):
        assert main(["app", *words]) == 2
