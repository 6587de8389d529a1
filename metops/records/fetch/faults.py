"""What the service's refusals mean, and what to do about each."""

import re
from typing import Any

import requests
from ecmwf.datastores.processing import DownloadError, ProcessingFailedError

from metops.core.errors import InputError
from metops.records.fetch.account import WEBSITE, Credentials, how_to_set_up

RUN_AGAIN = "Run the same command again later; it carries on where it stopped."
_CHECK_CONNECTION = (
    f"Check your connection, any proxy (HTTPS_PROXY), and that the url is {WEBSITE}/api. {RUN_AGAIN}"
)
_SLOW_DOWN = f"Stop any other downloads that use this key and wait a few minutes. {RUN_AGAIN}"
_LONGEST_QUOTE = 500


class Passing(InputError):
    """A fault that may be gone in a moment."""

    retry_after = 0.0


class JobLost(InputError):
    """This job will never give a usable file, though a new one might."""


class TooLarge(JobLost):
    """The request costs more than the service allows."""


class TooRecent(JobLost):
    """None of the days asked for is published yet."""


class BadFile(JobLost):
    """The file is damaged, or is not what was asked for."""

    def __init__(self, problem: str, remedy: str = RUN_AGAIN) -> None:
        super().__init__(problem, remedy)


def explain(error: Exception, account: Credentials, dataset: str) -> InputError:
    """The client's exception as a message. It is a new exception, because the client's may hold the key."""
    host = account.host
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return _refusal(error.response, account, dataset)
    if isinstance(error, ProcessingFailedError):
        return _job_ended(quoted(str(error), account))
    if isinstance(error, DownloadError):
        return BadFile("the file did not arrive whole.")
    if isinstance(error, requests.exceptions.SSLError):
        return InputError(
            f"no secure connection to {host} could be made.",
            "Check the url. Behind a proxy that inspects traffic, set REQUESTS_CA_BUNDLE to its certificate.",
        )
    if isinstance(error, requests.Timeout):
        return Passing(f"cannot reach {host}: it does not answer in time.", _CHECK_CONNECTION)
    if isinstance(error, requests.ConnectionError):
        return Passing(f"cannot reach {host}: the connection failed.", _CHECK_CONNECTION)
    if isinstance(error, requests.exceptions.ChunkedEncodingError) or "size mismatch" in str(error):
        return Passing("the transfer broke off.", RUN_AGAIN)
    if isinstance(error, OSError) and not isinstance(error, requests.RequestException) and error.strerror:
        return InputError(f"cannot save the file ({error.strerror}).", f"Check the free space. {RUN_AGAIN}")
    return InputError(
        f"{host} does not answer as the Climate Data Store does ({type(error).__name__}).", _CHECK_CONNECTION
    )


def quoted(text: str, account: Credentials) -> str:
    text = " ".join(account.redact(text).split())
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:200]} ... {text[200 - _LONGEST_QUOTE :]}"


def _words_of(response: requests.Response) -> str:
    try:
        body: Any = response.json()
        return ": ".join(str(body[key]) for key in ("title", "detail", "traceback") if body.get(key))
    except (ValueError, AttributeError):
        return ""


def _refusal(response: requests.Response, account: Credentials, dataset: str) -> InputError:
    status, words = response.status_code, _words_of(response)
    said = quoted(words or f"HTTP {status}", account)
    words, page = words.lower(), f"{WEBSITE}/datasets/{dataset}"
    if status == 429:
        limited = Passing(f"the service is limiting how often you may call it ({said}).", _SLOW_DOWN)
        pause = response.headers.get("Retry-After", "")
        limited.retry_after = float(pause) if pause.isdecimal() else 0
        return limited
    if status >= 500 or status == 408:
        return Passing(f"the service is out of order ({said}).", f"See {WEBSITE} for notices. {RUN_AGAIN}")
    if status == 401:
        return InputError(f"the service does not accept the key ({said}).", how_to_set_up())
    if status == 403 and re.search("licen[cs]e|terms", words):
        return InputError(
            f"you have not accepted the licence of {dataset} ({said}).",
            f"Log in, accept the terms at the foot of {page}?tab=download and run the same command again.",
        )
    if re.search("cost limits? exceeded|request is too large", words):
        return TooLarge(f"the service finds the request too large ({said}).", "Ask for a smaller area.")
    if "latest date available" in words:
        return TooRecent(f"these days are not published yet ({said}).", "Ask for earlier years.")
    if "results expired" in words:
        return JobLost("the result expired before it was downloaded.", "Run the same command to ask anew.")
    if "the job has" in words:
        return _job_ended(said)
    if "/jobs/" in response.url:
        return JobLost(f"the service no longer has the job ({said}).", "Run the same command to ask anew.")
    if status == 404:
        return InputError(
            f"{account.host} does not offer {dataset} ({said}).",
            f"Check that the url is {WEBSITE}/api, and see {page} for whether the dataset was withdrawn.",
        )
    return InputError(
        f"the service refuses the request ({said}).",
        f"Compare what --dry-run prints with the form at {page}?tab=download; the dataset may have changed.",
    )


def _job_ended(said: str) -> JobLost:
    if "rejected" in said.lower():
        remedy = f"Let your other jobs at {WEBSITE}/requests finish, or delete them."
    elif "no data" in said.lower():
        remedy = "The archive found nothing for these days and this place, so check both."
    else:
        remedy = f"Its log is at {WEBSITE}/requests, and the fault is often the service's own."
    return JobLost(f"the job ended without a result ({said}).", f"{remedy} {RUN_AGAIN}")
