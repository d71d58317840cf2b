"""What a web server's status means, and aiohttp's errors in our own words."""

import errno
import os
import ssl
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus

import aiohttp

from bwzip.files.remote.failures import Failure, Transient
from bwzip.files.remote.throttle import Overloaded

# The other successes, such as 202 and 204, come without the file.
_WITH_THE_FILE = (200, 203, 206)
_TRANSIENT = (408, 500, 502, 503, 504)
_CODES = {401: errno.EACCES, 403: errno.EACCES, 404: errno.ENOENT, 410: errno.ENOENT}


class Refused(Failure):
    """The server has said no to this URL, and would again."""


def check_status(response: aiohttp.ClientResponse) -> None:
    status = response.status
    if status in _WITH_THE_FILE:
        return
    answer = f"HTTP {status} {response.reason or ''}".strip()
    if code := _CODES.get(status):
        raise Refused(f"{os.strerror(code)} ({answer})", code)
    message, wait = f"the server answered {answer}", _retry_after(response.headers)
    if status == HTTPStatus.TOO_MANY_REQUESTS or (status in _TRANSIENT and wait is not None):
        raise Overloaded(message, wait)
    if status < HTTPStatus.MULTIPLE_CHOICES:
        raise Refused(f"{message}, without the file")
    raise (Transient if status in _TRANSIENT else Refused)(message)


def check_whole(response: aiohttp.ClientResponse) -> None:
    check_status(response)
    if response.status == HTTPStatus.PARTIAL_CONTENT:
        raise Failure("the server sent a part of the file, when asked for all of it")


def _retry_after(headers: Mapping[str, str]) -> float | None:
    """It is seconds or a date, which counts from the server's clock rather than ours."""
    value = headers.get("Retry-After", "").strip()
    if value.replace(".", "", 1).isdecimal():
        return float(value)
    then, now = parsedate_tz(value), parsedate_tz(headers.get("Date", ""))
    return max(mktime_tz(then) - (mktime_tz(now) if now else time.time()), 0) if then else None


@contextmanager
def network_errors() -> Iterator[None]:
    try:
        yield
    except aiohttp.InvalidURL:
        raise Failure("not a valid URL", errno.EINVAL) from None
    except aiohttp.TooManyRedirects:
        raise Failure("too many redirects") from None
    except aiohttp.ClientConnectorCertificateError as error:
        reason = getattr(error.certificate_error, "verify_message", error.certificate_error)
        raise Failure(f"the server's certificate is not trusted: {reason}") from None
    except aiohttp.ServerFingerprintMismatch:
        raise Failure("the server's certificate has another fingerprint") from None
    except aiohttp.ClientConnectorError as error:
        raise Failure(f"cannot connect: {_reason_of(error.os_error)}") from None
    except TimeoutError:
        raise Failure("the server does not answer", errno.ETIMEDOUT) from None
    except (aiohttp.ClientPayloadError, aiohttp.ClientConnectionError, ConnectionError):
        raise Transient("the connection was lost before the answer was complete") from None


def _reason_of(error: OSError) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "Connection refused"
    if isinstance(error, ssl.SSLError) and error.reason:
        return f"TLS failed ({error.reason.lower().replace('_', ' ')})"
    return error.strerror or str(error)
