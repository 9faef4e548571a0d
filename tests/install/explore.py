"""explore.py COMMAND INDEX: serves the index, loads the page's files, and prints a count from its API."""

import json
import re
import subprocess
import sys
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

with subprocess.Popen([sys.argv[1], "serve", sys.argv[2]], stdout=subprocess.PIPE, text=True) as server:
    try:
        address = server.stdout.readline().strip()

        opener = build_opener(ProxyHandler({}))
        opener.addheaders = [("Authorization", f"Bearer {address.partition('token=')[2]}")]

        def get(path: str) -> str:
            return opener.open(urljoin(address, path), timeout=60).read().decode()

        files = re.findall(r'(?:src|href)="([\w.-]+)"', get(""))
        assert {"main.js", "style.css"} <= set(files), files
        assert all(get(name) for name in files)
        print(json.loads(get("api/count?where=x%3E1"))["count"])
    finally:
        server.terminate()
