"""How a router fails."""


class RouterError(RuntimeError):
    """A router stayed down, or refused a call. Clients see the message, so it names no address."""

    def __init__(self, profile: str, fault: str) -> None:
        self.clause = f"the {profile} router {fault}" + ("" if fault[-1] in ".?" else ".")
        super().__init__(self.clause[0].upper() + self.clause[1:])


class RefusedError(RouterError):
    """`code` is the router's own, or else the HTTP status."""

    def __init__(self, profile: str, code: str | int, message: str) -> None:
        super().__init__(profile, f"refused the call ({code}): {message}")
        self.code = code
