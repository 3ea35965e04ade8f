"""An HTTP server that stands before a router, records the calls, and may spoil them."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import urllib3


class Relay(ThreadingHTTPServer):
    """`interfere(path)` may give a status and body to answer with.

    Like a gateway, it takes its own `key=k` off the query.
    """

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), RelayHandler)
        self.target, self.url = target, f"http://127.0.0.1:{self.server_port}"
        self.reset()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def reset(self):
        self.calls, self.interfere = [], lambda path: None

    def forward(self, path, body):
        url = self.target + path.removesuffix("&key=k")
        response = urllib3.request("POST" if body else "GET", url, body=body)
        return response.status, response.data

    def handle_error(self, *_):
        """A canceled job hangs up."""


class RelayHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.do_GET(self.rfile.read(int(self.headers["Content-Length"])))

    def do_GET(self, body=None):
        self.server.calls.append((self.path, self.headers))
        answer = self.server.interfere(self.path) or self.server.forward(self.path, body)
        self.send_response(answer[0])
        self.end_headers()
        self.wfile.write(answer[1])

    def log_message(self, *_):
        pass
