"""Bringing an instance into the cache, from the pinned source or a mirror."""

import http.client
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import quote

import lopcore
from bench import signals
from bench.files import write_whole
from bench.instances.cache import cached_path
from bench.instances.catalog import Entry
from lopcore import InputError

SOURCE = (
    "https://raw.githubusercontent.com/F-a-b-r-i-z-i-o/Lop-Time-For-a-Change/"
    "3457b30e8d625a586bb90167b548ee951825a9b4"
)

_UNSTATED = "We know of no stated licence. Cite them when you publish results."
_TERMS = {
    "xLOLIB": f"By Schiavinotto and Stützle. {_UNSTATED}",
    "xLOLIB2": "By Ceberio, Mendiburu and Lozano. For non-commercial use only.",
    "EXIOBASE": "By Fagiolo, Baioletti and Santucci (2026), who ask to be cited. It derives from "
    "the EXIOBASE tables, whose own terms apply.",
}
_PAUSES = (0.5, 2.0, 5.0)
_TIMEOUT_SECONDS = 30


class DownloadError(Exception):
    """One instance could not be had."""


class UnreachableError(DownloadError):
    """The server does not answer, so the other instances need not be tried."""


def terms(set_name: str) -> str:
    return _TERMS.get(set_name, f"Part of LOLIB, by Martí, Reinelt and Duarte. {_UNSTATED}")


def is_cached(entry: Entry) -> bool:
    try:
        _check(entry, cached_path(entry))
    except InputError:
        return False
    return True


def download(entry: Entry, mirror: str) -> None:
    """Only a file that passes the check gets into the cache."""
    folder = f"classic_benchmarks/{entry.set}"
    if entry.set == "EXIOBASE":
        folder = f"exiobase/{entry.name.partition('_')[0]}"
    most = 24 * entry.n**2 + 2**16
    for place in (f"{folder}/{entry.name}", f"{entry.set}/{entry.name}", entry.name):
        if "://" in mirror:
            data = _from_server(f"{mirror.rstrip('/')}/{quote(place)}", most)
        else:
            data = _from_folder(Path(mirror, place), most)
        if data is not None:
            break
    else:
        raise DownloadError(f"{entry.name}: {mirror} does not have it")
    try:
        with tempfile.NamedTemporaryFile() as draft:
            draft.write(data)
            draft.flush()
            _check(entry, Path(draft.name))
        cached_path(entry).parent.mkdir(parents=True, exist_ok=True)
    except InputError as error:
        cause = str(error).partition(": ")[2]
        raise DownloadError(f"{entry.name}: the copy at {mirror} is damaged: {cause}") from None
    except OSError as error:
        raise InputError(f"{cached_path(entry)}: cannot be written: {error.strerror}") from None
    write_whole(cached_path(entry), data)


def _check(entry: Entry, path: Path) -> None:
    instance = lopcore.read(path, format="lolib")
    if instance.n != entry.n or entry.fingerprint not in ("", instance.fingerprint):
        raise InputError(f"{path}: its size or fingerprint is not the catalog's")


def _from_folder(path: Path, most: int) -> bytes | None:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise DownloadError(f"{path}: cannot be read: {error.strerror}") from None


def _from_server(url: str, most: int) -> bytes | None:
    for pause in (*_PAUSES, None):
        try:
            with signals.raising(), urllib.request.urlopen(url, None, _TIMEOUT_SECONDS) as reply:
                data: bytes = reply.read(most)
                if len(data) < most and reply.length:
                    raise http.client.IncompleteRead(data, reply.length)
                return data
        except urllib.error.HTTPError as error:
            if error.code in (404, 410):
                return None
            failure = DownloadError(f"{url}: {error}")
            if error.code < 500 and error.code not in (408, 429):
                break
        except (ValueError, http.client.InvalidURL) as error:
            raise InputError(f"{url}: is not a usable address: {error}") from None
        except (OSError, http.client.HTTPException) as error:
            failure = UnreachableError(f"{url}: {getattr(error, 'reason', error)}")
        with signals.raising():
            time.sleep(pause or 0)
    raise failure
