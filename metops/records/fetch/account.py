"""The user's address and key for the Climate Data Store, checked before any connection is made."""

import os
import re
from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit

from metops.core.errors import InputError

WEBSITE = "https://cds.climate.copernicus.eu"


@dataclass(frozen=True)
class Credentials:
    url: str = field(repr=False)
    key: str = field(repr=False)
    verify: bool = True

    @property
    def host(self) -> str:
        return self.redact(urlsplit(self.url).netloc.rpartition("@")[2])

    def redact(self, text: str) -> str:
        """All text that comes from the service passes through here, since it may quote the key."""
        forms = (self.key, quote(self.key), quote(self.key, safe=""))
        return re.sub("|".join(map(re.escape, forms)), "<key>", text, flags=re.IGNORECASE)


def _settings_file() -> str:
    return os.environ.get("CDSAPI_RC", "~/.cdsapirc")


def how_to_set_up() -> str:
    return (
        f"Log in at {WEBSITE}, copy the personal access token from your profile, and put these two lines "
        f"in {_settings_file()}:\n  url: {WEBSITE}/api\n  key: YOUR-TOKEN\n"
        "The variables CDSAPI_URL and CDSAPI_KEY do the same, and override the file."
    )


def find_account() -> Credentials:
    """As cdsapi finds it. No message quotes a setting, because the key may be on the wrong line."""
    from cdsapi.api import get_url_key_verify

    try:
        url, key, verify = get_url_key_verify(None, None, None)
    except (OSError, ValueError):
        fault = (
            f"{_settings_file()} cannot be read as plain text with the lines url, key and verify (0 or 1)."
        )
    except Exception:  # cdsapi raises nothing more specific
        fault = "the key for the Climate Data Store, or its url, is missing."
    else:
        url, key = url.strip().rstrip("/"), key.strip()
        fault = _fault_in(url, key)
        if not fault:
            return Credentials(url, key, verify)
    raise InputError(fault, how_to_set_up())


def _fault_in(url: str, key: str) -> str:
    if not key:
        return "the key for the Climate Data Store is missing."
    if not re.fullmatch(r"https?://[^\s/\[\]]+(/\S*)?|https?://\[[0-9a-fA-F:]+\](:\d+)?(/\S*)?", url):
        return "the url for the Climate Data Store is not a web address."
    if ":" in key:
        return "the key is an old-style one (UID:KEY), which the Climate Data Store no longer accepts."
    if not re.fullmatch(r"[\w.~+/=-]+", key, re.ASCII):
        return "the key has spaces, quotes or other characters that no token has."
    if url.endswith("/api/v2"):
        return "the url ends in /api/v2, which belongs to the old Climate Data Store."
    return ""
