"""Logs as one JSON object a line, on standard error.

Fields such as `job_id` and `request_id` are passed to a logger in `extra`.
"""

import logging
from datetime import UTC, datetime

import orjson

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **{key: value for key, value in vars(record).items() if key not in _STANDARD_FIELDS},
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        encodable = {key: _encodable(value) for key, value in entry.items()}
        return orjson.dumps(encodable, default=repr, option=orjson.OPT_UTC_Z).decode()


def _encodable(value: object) -> object:
    """JSON cannot hold the lone surrogates that stand for undecodable bytes."""
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value


def configure_logging(level: str = "info") -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("combiroute").setLevel(level.upper())
    logging.captureWarnings(True)
