"""Bad connections and bad clients for a QSM server on loopback."""

import contextlib
import random
import select
import socket
import struct
import threading

LOOPBACK = "127.0.0.1"


class Proxy:
    """Passes connections on to a port, until one of them is cut or silenced. That one may have yet to come."""

    def __init__(self, port: int) -> None:
        self.target = port
        self.door = socket.create_server((LOOPBACK, 0))
        self.port = self.door.getsockname()[1]
        self.pairs: list[tuple[socket.socket, socket.socket]] = []
        self.to_cut: int | None = None
        self.silent: int | None = None
        self.closing = False
        self.thread = threading.Thread(target=self.relay)

    def __enter__(self) -> "Proxy":
        self.thread.start()
        return self

    def __exit__(self, *failure: object) -> None:
        self.closing = True
        self.thread.join()
        for end in [self.door, *(end for pair in self.pairs for end in pair)]:
            end.close()

    def cut(self, connection: int) -> None:
        self.to_cut = connection

    def silence(self, connection: int) -> None:
        self.silent = connection

    def relay(self) -> None:
        while not self.closing:
            if self.to_cut is not None and self.to_cut < len(self.pairs):
                for end in self.pairs[self.to_cut]:
                    end.close()
            peers = {}
            for number, (client, server) in enumerate(self.pairs):
                if number != self.silent and client.fileno() >= 0:
                    peers |= {client: server, server: client}
            for end in select.select([self.door, *peers], [], [], 0.02)[0]:
                if end is self.door:
                    self.admit()
                else:
                    self.pass_on(end, peers[end])

    def admit(self) -> None:
        self.pairs.append((self.door.accept()[0], socket.create_connection((LOOPBACK, self.target))))
        for end in self.pairs[-1]:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @staticmethod
    def pass_on(source: socket.socket, sink: socket.socket) -> None:
        with contextlib.suppress(OSError):
            if data := source.recv(1 << 20):
                return sink.sendall(data)
        source.close()
        sink.close()


def greeting(mechanism: bytes) -> bytes:
    """Of ZeroMQ's wire protocol, version 3.1."""
    return b"\xff" + bytes(8) + b"\x7f\x03\x01" + mechanism.ljust(52, b"\0")


def frame(body: bytes, flags: int = 0, size: int | None = None) -> bytes:
    return struct.pack(">BQ", flags | 2, len(body) if size is None else size) + body


def call(token: bytes, kind: int) -> bytes:
    return b"HQSM" + token + struct.pack("<HBBQI", 2, kind, 0, 0, 1)


def misbehave(port: int, draw: random.Random) -> None:
    """Has one client after another send what is malformed, oversized or not for it to ask."""
    more, command = 1, 4
    dealer = greeting(b"NULL") + frame(b"\x05READY\x0bSocket-Type" + struct.pack(">I", 6) + b"DEALER", command)
    token = draw.randbytes(16)
    messages = [
        draw.randbytes(500),
        greeting(b"NULL")[: draw.randrange(64)],
        greeting(b"CURVE") + frame(b"\x05HELLO" + draw.randbytes(194), command),
        dealer + frame(draw.randbytes(draw.randrange(100))),
        dealer + frame(b"x", size=1 << draw.randrange(31, 64)),
        dealer + frame(b"cut short", size=1 << 29),
        dealer + frame(b"", more) * 1000 + frame(b""),
        dealer + frame(call(draw.randbytes(16), draw.randrange(1, 8))) * 200,
        dealer + frame(call(token, 0)) + frame(call(token, 2), more) + frame(draw.randbytes(300)),
    ]
    draw.shuffle(messages)
    for message in messages:
        with socket.create_connection((LOOPBACK, port), timeout=0.03) as client, contextlib.suppress(OSError):
            client.sendall(message)
            while client.recv(1 << 16):
                pass
