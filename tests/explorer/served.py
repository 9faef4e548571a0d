"""The built command, in a folder of its own, and the servers that it starts."""

import csv
import http.client
import json
import os
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlencode, urlsplit

PROGRAM = Path(os.environ.get("RANGEFOLD", Path(__file__).parents[2] / "build/rangefold"))
PATIENCE_SECONDS = 30


@dataclass(frozen=True)
class Response:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def error(self) -> str:
        return str(json.loads(self.body)["error"])


class Server:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        assert process.stdout
        self.process = process
        self.address = process.stdout.readline().strip()
        assert self.address, process.communicate()[1]
        parts = urlsplit(self.address)
        self.endpoint = (str(parts.hostname), parts.port or 0)
        self.token = parse_qs(parts.query)["token"][0]

    def request(self, path: str, headers: Mapping[str, str] = {}, method: str = "GET") -> Response:
        with closing(http.client.HTTPConnection(*self.endpoint, timeout=PATIENCE_SECONDS)) as connection:
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read())

    def get(self, name: str, **parameters: object) -> Response:
        return self.request(f"/api/{name}?{urlencode(parameters | {'token': self.token}, doseq=True)}")

    def ask(self, name: str, **parameters: object) -> Any:
        response = self.get(name, **parameters)
        assert response.status == 200, response.body
        return json.loads(response.body)

    def stop(self) -> str:
        """Returns what it wrote on standard error."""
        self.process.terminate()
        return self.process.communicate(timeout=PATIENCE_SECONDS)[1]


class Command:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.servers: list[Server] = []
        self.environment = os.environ | {
            "TMPDIR": str(folder),
            "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
        }

    def start(self, *words: str) -> subprocess.Popen[str]:
        pipe = subprocess.PIPE
        return subprocess.Popen(
            words, cwd=self.folder, env=self.environment, stdout=pipe, stderr=pipe, text=True
        )

    def attempt(self, *words: str) -> tuple[int, str, str]:
        """The exit status and both streams."""
        process = self.start(*words)
        output, errors = process.communicate(timeout=PATIENCE_SECONDS)
        return process.returncode, output, errors

    def __call__(self, *arguments: str) -> str:
        status, output, errors = self.attempt("rangefold", *arguments)
        assert status == 0, errors
        return output

    def records(self, *arguments: str) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self(*arguments, "--format=jsonl").splitlines()]

    def write(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
        with (self.folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([header, *rows])
        return name

    def serve(self, *arguments: str) -> Server:
        self.servers.append(Server(self.start("rangefold", "serve", *arguments)))
        return self.servers[-1]
