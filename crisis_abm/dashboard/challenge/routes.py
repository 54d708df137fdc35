"""The challenge's pages and requests, under /challenge/ on the dashboard's server.

The teacher and each team prove who they are by a key in a header. It is in no address, so it
cannot show on a projector, and in no cookie, so another site's page cannot use it.
"""

import contextlib
import json
import secrets
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Mount, Route

from crisis_abm.dashboard.challenge import addresses, views
from crisis_abm.dashboard.challenge.debrief import debrief
from crisis_abm.dashboard.challenge.directory import Rooms
from crisis_abm.dashboard.challenge.limits import MAX_BODY_BYTES, Refusal
from crisis_abm.dashboard.challenge.rooms import Room
from crisis_abm.errors import InputError

KEY_HEADER = "x-challenge-key"
PAGES = Path(__file__).parent / "pages"
# By hand, since Windows may call a script plain text, and a browser then refuses to run it.
MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
HEADERS = {
    "cache-control": "no-store",
    "content-security-policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
}


def add_challenge() -> None:
    """Join the routes of the Solara server that is running, behind its guard."""
    server = sys.modules.get("solara.server.starlette")
    if server is None or hasattr(server.app.state, "challenge"):  # Solara reloads an edited page
        return
    challenge = server.app.state.challenge = Challenge()
    server.app.routes[:0] = [
        Route("/challenge", lambda _: RedirectResponse("challenge/")),
        Mount("/challenge", challenge.app),
    ]
    print(
        f"The regulator's challenge is at /challenge/. The teacher's key is {challenge.teacher_key}"
        " (keep it off the projector)",
        flush=True,
    )


class Challenge:
    """The game's state, and in `app` its web app. A method answers a request of the pages."""

    def __init__(self) -> None:
        self.teacher_key = secrets.token_hex(8)  # too long to guess, so wrong ones lock nobody out
        self._opened: Rooms | None = None
        routes = [
            Route("/", lambda _: _file("teacher.html")),
            Route("/{code}", lambda _: _file("team.html")),
            Route("/pages/{name}", lambda request: _file(request.path_params["name"])),
            Route("/api/terms", lambda _: _json(views.TERMS)),
            Route("/api/rooms", self.list_or_open, methods=["GET", "POST"]),
            Route("/api/rooms/{code}", self.show),
            Route("/api/rooms/{code}/results.csv", self.results),
            Route("/api/rooms/{code}/join", self.join, methods=["POST"]),
            Route("/api/rooms/{code}/enter", self.enter, methods=["POST"]),
            Route("/api/rooms/{code}/try", self.try_out, methods=["POST"]),
            Route("/api/rooms/{code}/debrief", self.debrief, methods=["POST"]),
            Route("/api/rooms/{code}/{order}", self.carry_out_order, methods=["POST"]),
        ]
        self.app = Starlette(routes=routes, exception_handlers={InputError: _refuse})

    async def show(self, request: Request) -> Response:
        """Return the room, as the team with the request's key may see it."""
        return _json(views.room_view(self._room(request), _key(request)))

    async def join(self, request: Request) -> Response:
        """Add the team that the request names, and return its key."""
        body = await _body(request)
        with self._changing(request) as room:
            key = room.join(body.get("name"), body.get("key"))
        return _json({"key": key})

    async def enter(self, request: Request) -> Response:
        """Take a team's entry, and return the room."""
        body = await _body(request)
        with self._changing(request) as room:
            room.enter(_key(request), body)
        return await self.show(request)

    async def try_out(self, request: Request) -> Response:
        """Start a team's trial, and return the room. The result shows there when it is ready."""
        body = await _body(request)
        with self._changing(request) as room:
            room.try_out(_key(request), body)
        return await self.show(request)

    async def list_or_open(self, request: Request) -> Response:
        """For the teacher: list the rooms, or on a POST open a room and return its code."""
        self._require_teacher(request)
        if request.method == "POST":
            return _json({"code": self._rooms(request).open().code})
        return _json(views.rooms_view(self._rooms(request)))

    async def results(self, request: Request) -> Response:
        """For the teacher: return the results of the room's finished rounds as CSV."""
        self._require_teacher(request)
        table = views.results_csv(self._room(request))
        return Response(table, media_type="text/csv", headers=HEADERS)

    async def debrief(self, request: Request) -> Response:
        """For the teacher: return the debrief of the team and the round that the request names."""
        self._require_teacher(request)
        body = await _body(request)
        return _json(await debrief(self._room(request), body.get("round"), body.get("name")))

    async def carry_out_order(self, request: Request) -> Response:
        """For the teacher: carry out the order in the path, such as "start" or "close"."""
        self._require_teacher(request)
        body = await _body(request)
        with self._changing(request) as room:
            match request.path_params["order"]:
                case "invite":
                    return _json(addresses.invitations(str(body.get("page")), room.code))
                case "start":
                    room.start_round()
                case "timer":
                    room.set_timer(body.get("minutes"))
                case "close":
                    room.close_round()
                case "clear":
                    room.clear_round()
                case "remove":
                    room.remove(body.get("name"))
                case "delete":
                    self._rooms(request).delete(room)
                case _:
                    raise Refusal("There is no such request", 404)
        return _json(views.room_view(room, ""))

    def _rooms(self, request: Request) -> Rooms:
        """They are read at the first request, which tells the port however the server began."""
        if self._opened is None:
            _, port = request.scope.get("server") or ("", None)
            self._opened = Rooms(port or 0, self.teacher_key)
        return self._opened

    def _room(self, request: Request) -> Room:
        return self._rooms(request)[request.path_params["code"]]

    @contextlib.contextmanager
    def _changing(self, request: Request) -> Iterator[Room]:
        room = self._room(request)
        try:
            yield room
        finally:
            self._rooms(request).save(room)  # also after a refusal, which notes a late entry

    def _require_teacher(self, request: Request) -> None:
        if not self._rooms(request).is_teacher(_key(request)):
            raise Refusal("That needs the teacher's key, which the server printed as it began", 403)


def _key(request: Request) -> str:
    return request.headers.get(KEY_HEADER, "")


async def _body(request: Request) -> dict[str, Any]:
    content = b""
    try:
        async for piece in request.stream():
            content += piece
            if len(content) > MAX_BODY_BYTES:
                raise Refusal(f"A request can have at most {MAX_BODY_BYTES:,} bytes", 413)
    except ClientDisconnect:
        raise InputError("The request broke off") from None
    try:
        body = json.loads(content or "{}")
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise InputError("A request must be a JSON object")
    return body


def _file(name: str) -> Response:
    for path in PAGES.iterdir():
        if path.name == name and path.suffix in MEDIA_TYPES:
            return FileResponse(path, media_type=MEDIA_TYPES[path.suffix], headers=HEADERS)
    raise Refusal("There is no such file", 404)


def _json(content: Any, status: int = 200) -> Response:
    return JSONResponse(content, status, HEADERS)


def _refuse(_: Request, error: Exception) -> Response:
    return _json({"fault": f"{error}."}, getattr(error, "status", 400))
