"""Which Prefect server is used and how it is reached. Prefect reads all of this when it is first imported."""

import os
import secrets
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

from flows.commands.screen import remark
from tasks.ingest.addresses import public_address
from warehouse.folder import DataFolder

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_PROBE_SECONDS = 10


def use_named_server(folder: DataFolder) -> bool:
    """Whether the user names a server, in PREFECT_API_URL or their profile. If so, it is put to use."""
    if not os.environ.get("PREFECT_PROFILES_PATH"):
        os.environ.pop("PREFECT_PROFILES_PATH", None)  # Prefect would take an empty one for a path.
    profiles = _profiles_file()
    os.environ.setdefault("PREFECT_HOME", str(folder.prefect.resolve()))
    address = os.environ.get("PREFECT_API_URL") or _address_in_profile(profiles)
    if address and (host := urlsplit(address).hostname) in _LOOPBACK:
        _bypass_proxy(str(host))
    if address and not os.environ.get("PREFECT_API_URL") and not _answers(address):
        # A profile outlasts the server that it was made for, and its owner may not mean it for us.
        remark(f"{public_address(address)}, of your Prefect profile, does not answer. Using our own server.")
        address = None
    if not address:
        return False
    os.environ["PREFECT_API_URL"] = address
    if profiles.is_file():
        os.environ["PREFECT_PROFILES_PATH"] = str(profiles.resolve())
    if _is_that_of_serve(folder, address):
        os.environ.setdefault("PREFECT_API_AUTH_STRING", lasting_password(folder))
    return True


def use_own_server(port: int, password: str) -> None:
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    os.environ["PREFECT_API_AUTH_STRING"] = password
    _bypass_proxy("127.0.0.1")


def new_password() -> str:
    return f"gammawatch:{secrets.token_urlsafe(24)}"


def password_file(folder: DataFolder) -> Path:
    return folder.prefect / "password"


def address_file(folder: DataFolder) -> Path:
    """It holds the address of the API of `serve`, while that runs."""
    return folder.prefect / "address"


def lasting_password(folder: DataFolder) -> str:
    """The same after a restart, so that a browser stays signed in. Only its owner can read the file."""
    if chosen := os.environ.get("PREFECT_SERVER_API_AUTH_STRING"):
        return chosen
    path = password_file(folder)
    path.touch(mode=0o600)
    path.chmod(0o600)  # A copied folder may have lost the mode.
    if not (password := path.read_text(encoding="utf-8", errors="replace").strip()):
        password = new_password()
        path.write_text(f"{password}\n", encoding="utf-8")
    return password


def _is_that_of_serve(folder: DataFolder, address: str) -> bool:
    path = address_file(folder)
    return path.is_file() and path.read_text() == address.replace("//localhost:", "//127.0.0.1:").rstrip("/")


def _profiles_file() -> Path:
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect")
    path = os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml"
    return Path(os.path.expanduser(path))  # noqa: PTH111  It does not raise for a user without a home.


def _address_in_profile(path: Path) -> str | None:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8"))
        name = os.environ.get("PREFECT_PROFILE") or content["active"]
        return str(content["profiles"][name]["PREFECT_API_URL"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _answers(address: str) -> bool:
    """A refusal or an unknown certificate is an answer too: the profile may hold what is needed."""
    import requests

    try:
        return requests.get(f"{address.rstrip('/')}/health", timeout=_PROBE_SECONDS).status_code < 500
    except requests.RequestException as error:
        return isinstance(error, requests.exceptions.SSLError)


def _bypass_proxy(host: str) -> None:
    """Libraries differ in which spelling of the variable they heed, so both get all of the hosts."""
    names = ("no_proxy", "NO_PROXY")
    hosts = [one.strip() for name in names for one in os.environ.get(name, "").split(",") if one.strip()]
    for name in names:
        os.environ[name] = "*" if "*" in hosts else ",".join(dict.fromkeys([*hosts, host]))
