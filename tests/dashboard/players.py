"""Taking part in the challenge, as its pages do: over HTTP, with a key in a header."""

import contextlib
import http.client
import json
import re
import time


def teacher_key(server):
    """The server prints it before it answers a request."""
    call(server, "terms")
    while not (found := re.search(r"teacher's key is (\w+)", server.output)):
        assert server.process.poll() is None, server.output
        time.sleep(0.05)
    return found[1]


def call(server, path, key="", body=None, **headers):
    """The status and the answer. With a body, it is a POST."""
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=120)
    content = body if isinstance(body, bytes | None) else json.dumps(body)
    with contextlib.closing(connection):
        method = "GET" if body is None else "POST"
        headers |= {"x-challenge-key": key}
        connection.request(method, f"/challenge/api/{path}", content, headers)
        response = connection.getresponse()
        is_json = response.getheader("content-type") == "application/json"
        return response.status, json.load(response) if is_json else response.read().decode()
