"""Starting and stopping, who gets in, and clients that misbehave."""

import signal
import socket
from contextlib import ExitStack

from served import PATIENCE_SECONDS, Command, Server


def exchange(server: Server, request: bytes) -> bytes:
    """All that the server sends before it hangs up."""
    with socket.create_connection(server.endpoint, PATIENCE_SECONDS) as connection:
        connection.sendall(request)
        with connection.makefile("rb") as reply:
            return reply.read()


def test_data_needs_the_token(server: Server) -> None:
    near_miss = server.token[:-1] + "x"
    for name in ("info", "source", "count", "batch", "download", "unknown"):
        assert server.request(f"/api/{name}").status == 401
        assert server.request(f"/api/{name}?token={near_miss}").status == 401
        assert server.request(f"/api/{name}?token=", {"Authorization": f"Bearer {near_miss}"}).status == 401
    assert server.request("/api/count", {"Authorization": f"bearer {server.token}"}).status == 200


def test_only_loopback_names_are_served(server: Server) -> None:
    for host in ("localhost:8000", "LOCALHOST", "127.0.0.1", "[::1]:1"):
        assert server.request("/", {"Host": host}).status == 200
    for host in ("other.example", "127.0.0.1.other.example:80", "localhost:80@other.example"):
        assert server.request("/", {"Host": host}).status == 403


def test_only_the_pages_files_are_served_and_only_read(server: Server) -> None:
    assert "default-src 'none'" in server.request("/").headers["Content-Security-Policy"]
    for path in ("/trips.csv", "/../trips.csv", "/page/main.js", "/api"):
        assert server.request(f"{path}?token={server.token}").status == 404
    assert server.request(f"/api/count?token={server.token}", method="POST").status == 405


def test_requests_follow_one_another_on_a_connection(server: Server) -> None:
    def request(method: str, name: str, more: str = "") -> str:
        return f"{method} /api/{name}?token={server.token} HTTP/1.1\r\n{more}\r\n"

    requests = (
        request("HEAD", "count")
        + request("HEAD", "download")
        + request("GET", "count", "Connection: close\r\n")
    )
    *heads, body = exchange(server, requests.encode()).split(b"\r\n\r\n")
    assert [head.split(b"\r\n")[0] for head in heads] == [b"HTTP/1.1 200 OK"] * 3
    assert body == b'{"count":4000}\n'


def test_an_old_client_gets_a_download_without_chunks(server: Server) -> None:
    reply = exchange(server, f"GET /api/download?token={server.token} HTTP/1.0\r\n\r\n".encode())
    assert reply.split(b"\r\n\r\n", 1)[1] == server.get("download").body


def test_what_is_no_request_is_refused(server: Server) -> None:
    for request, message in (
        (b"\x16\x03\x01 hello\r\n\r\n", b"this is not HTTP"),
        (b"GET /" + b"a" * 2**20 + b" HTTP/1.1\r\n\r\n", b"1 MiB"),
        (b"GET / HTTP/1.1\r\n" + b"Name: value\r\n" * 2**17 + b"\r\n", b"1 MiB"),
        (b"GET / HTTP/1.1\r\nName: " + b"a" * 2**17 + b"\r\n\r\n", b"too long"),
    ):
        reply = exchange(server, request)
        assert reply.startswith(b"HTTP/1.1 400")
        assert message in reply
    assert server.ask("count", where="miles=" + ",".join(map(str, range(50_000)))) == {"count": 3997}


def test_idle_and_stalled_clients_hold_up_nobody(command: Command) -> None:
    rows = ((x, "long" * 250) for x in range(20_000))
    server = command.serve(command.write("wide.csv", ("x", "text"), rows), "--keys=x")
    with ExitStack() as stack:

        def connect(request: str) -> socket.socket:
            connection = stack.enter_context(socket.create_connection(server.endpoint, PATIENCE_SECONDS))
            connection.sendall(request.encode())
            return connection

        stalled = connect(f"GET /api/download?token={server.token} HTTP/1.1\r\n\r\n")
        assert stalled.recv(12) == b"HTTP/1.1 200"
        idle = [connect("GET /api/cou" if number % 2 else "") for number in range(300)]
        assert server.ask("count") == {"count": 20_000}
        assert idle[0].recv(1) == b"", "the longest idle makes room"
        server.stop()
    assert server.process.returncode == -signal.SIGTERM


def test_a_folder_of_data_gets_an_index_until_the_end(command: Command) -> None:
    (command.folder / "parts").mkdir()
    for part in ("a", "b"):
        command.write(f"parts/{part}.csv", ("kind", "x"), [("cab", 1), ("cab", 2)])
    server = command.serve("parts/")
    source = server.ask("source")
    assert source["name"] == "parts"
    assert command("count", source["index"], "x=2") == "2\n"
    assert "Chosen: --keys" in server.stop()
    assert [path.name for path in command.folder.iterdir()] == ["parts"]


def test_a_bad_start_says_why_and_leaves_nothing(command: Command, server: Server) -> None:
    for arguments, status, message in (
        ("absent.csv", 1, "absent.csv"),
        ("trips.csv --keys=height", 2, "height"),
        ("trips.rf --keys=lat", 2, "--keys is for a data file"),
        ("trips.rf --port=65536", 2, "--port"),
        (f"trips.rf --port={server.endpoint[1]}", 1, "in use"),
        ("trips.rf --time-limit=0", 2, "above 0"),
    ):
        found, output, errors = command.attempt("rangefold", "serve", *arguments.split())
        assert (found, output, message in errors) == (status, "", True), errors
    assert sorted(path.name for path in command.folder.iterdir()) == ["trips.csv", "trips.rf"]


def test_an_address_beyond_loopback_gets_a_warning(command: Command, server: Server) -> None:
    assert "warning" not in server.stop()
    assert "other machines can reach 0.0.0.0" in command.serve("trips.rf", "--host=0.0.0.0").stop()
