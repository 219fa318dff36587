"""A real cache server on the loopback address: wsgidav, behind a layer that counts requests and can misbehave."""

import threading
from collections import Counter
from contextlib import contextmanager

from cheroot.wsgi import Server
from wsgidav.wsgidav_app import WsgiDAVApp


class CacheServer:
    def __init__(self, folder, users):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.url = ""
        self.requests = Counter()
        self.fault = None  # A WSGI application that answers in the server's place.
        self.stopping = threading.Event()
        self.application = WsgiDAVApp(
            {
                "provider_mapping": {"/": str(folder)},
                "simple_dc": {"user_mapping": {"*": {name: {"password": users[name]} for name in users} or True}},
                "http_authenticator": {"accept_basic": True, "accept_digest": False, "default_to_digest": False},
                "logging": {"enable": False},
                "verbose": 0,
            }
        )

    def __call__(self, environment, start_response):
        self.requests[environment["REQUEST_METHOD"]] += 1
        return (self.fault or self.application)(environment, start_response)


@contextmanager
def cache_server(folder, **users):
    served = CacheServer(folder, users)
    server = Server(("127.0.0.1", 0), served, numthreads=8, request_queue_size=64, shutdown_timeout=1)
    server.expiration_interval = 0.05  # It stops only between two of these.
    server.prepare()
    served.url = f"http://127.0.0.1:{server.bind_addr[1]}"
    thread = threading.Thread(target=server.serve, daemon=True)
    thread.start()
    try:
        yield served
    finally:
        served.stopping.set()
        server.stop()
        thread.join()
