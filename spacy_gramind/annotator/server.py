"""The local server. Only a page that has the secret key, and runs on this address, gets in."""

import logging
import secrets
import socket
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import GramindError, import_extra
from .session import Conflict, Session

HOST, MAX_REQUEST_BYTES = "127.0.0.1", 2**20
_STATIC = Path(__file__).with_name("static")
#: The system's own table of types may be wrong, and a browser runs no module of another type.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def make_app(session: Session, key: str, port: int) -> Any:
    flask = import_extra("flask", "annotate")
    app, request, turn = flask.Flask(__name__, static_folder=None), flask.request, threading.Lock()
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    hosts = {f"{HOST}:{port}", f"localhost:{port}"}
    files = {file.name: file for file in _STATIC.iterdir() if file.suffix in _TYPES}
    actions: dict[str, Callable[[dict[str, Any]], Any]] = {
        "status": lambda sent: session.status(),
        "sentence": lambda sent: session.sentence(int(sent["place"]), int(sent.get("taken", 0))),
        "accept": lambda sent: session.sentence(session.accept(sent)),
        "name": lambda sent: {"count": session.name(sent["key"], sent["label"])},
        "undo-naming": lambda sent: session.undo_naming(),
        "save": lambda sent: session.save_pipeline(),
    }

    @app.before_request
    def admit() -> Any:
        given, host = request.path.split("/")[1], request.headers.get("Host")
        is_ours = host in hosts and request.headers.get("Origin") in (None, f"http://{host}")
        if not (is_ours and secrets.compare_digest(given.encode(), key.encode())):
            return {"error": "Open the whole address that `gramind annotate` printed."}, 403
        return None

    @app.after_request
    def protect(response: Any) -> Any:
        response.headers.update(_HEADERS)
        return response

    @app.get(f"/{key}/")
    @app.get(f"/{key}/<name>")
    def page(name: str = "index.html") -> Any:
        file = files.get(name) or flask.abort(404)
        return flask.Response(file.read_bytes(), mimetype=_TYPES[file.suffix])

    @app.post(f"/{key}/api/<name>")
    def act(name: str) -> Any:
        action, sent = actions.get(name) or flask.abort(404), request.get_json()
        try:
            with turn:
                return action(sent) or {}
        except Conflict as error:
            return {"error": str(error)}, 409
        except (GramindError, OSError) as error:
            return {"error": f"{str(error).rstrip('.')}. Nothing was changed."}, 422
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            return {"error": "The request is malformed."}, 400

    return app


def listening(session: Session, port: int) -> tuple[Any, str]:
    """Return a server that is ready to `run`, and its address. Port 0 is any free one."""
    waitress = import_extra("waitress", "annotate")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise GramindError(f"Cannot listen on port {port}: {error.strerror}") from None
    port, key = listener.getsockname()[1], secrets.token_urlsafe(18)
    app = make_app(session, key, port)
    server = waitress.create_server(
        app, sockets=[listener], max_request_body_size=MAX_REQUEST_BYTES
    )
    return server, f"http://{HOST}:{port}/{key}/"
