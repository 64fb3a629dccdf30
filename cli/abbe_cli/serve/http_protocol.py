"""uvicorn's HTTP with a bound on a request's head, which it would collect whatever its length."""

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from abbe import limits


class BoundedHeads(HttpToolsProtocol):
    """A head is held before its key is checked or its memory claimed. So are a body's trailers."""

    _collected = 0

    def data_received(self, data: bytes) -> None:
        """Closes the connection once too much has come that the application has not seen."""
        self._collected += len(data)
        super().data_received(data)
        if self._collected > limits.HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(
                f"the address and the headers are past the limit of {limits.HEAD_BYTES // 1024} "
                "KiB; put long options into the body"
            )

    def on_headers_complete(self) -> None:
        self._collected = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._collected = 0
        super().on_body(body)
