"""A zip archive that holds one graph or table, among its notes."""

import io
import re
import zipfile
from pathlib import PurePosixPath

from shcopt.io.lines import shown
from shcopt.problem.errors import InputError, warn
from shcopt.problem.limits import check_limit

ZIP = b"PK\x03\x04"
NOTES = re.compile(r"(?:^|/)(?:__macosx/|\.[^./]|readme|licen[cs]e|citation|thumbs\.db)|\.(?:html?|md|pdf|png|bib)$|/$")
GRAPHS = re.compile(r"\.(?:gml|graphml|gexf|net|paj|mtx|edges|edgelist|adjlist|sif|dl|graph|col)$|(?:^|/)out\.[^/]*$")
TABLES = re.compile(r"\.(?:csv|tsv|xlsx|json)$")


def sole_member(data: bytes, place: str) -> tuple[bytes, str] | None:
    """The content and name of the one file that matters, or None if this is no archive or is a workbook."""
    if not data.startswith(ZIP):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = archive.namelist()
        if any(name.startswith("xl/") for name in names):
            return None
        member = archive.getinfo(_pick(names, place))
        check_limit("file_bytes", member.file_size, place)
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Python unpacks the other methods with no bound on the memory that they take.
            raise InputError(f"{place}: the archive has a password or an unusual compression. Unpack it first")
        with archive.open(member) as stream:
            return stream.read(member.file_size), PurePosixPath(member.filename).name
    except InputError:
        raise
    except Exception:  # zipfile raises whatever the damage happens to cause
        raise InputError(f"{place}: the archive or workbook is truncated or damaged") from None


def _pick(names: list[str], place: str) -> str:
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError(f"{place}: an office document, but not an .xlsx workbook. Save it as .xlsx or CSV")
    if "indptr.npy" in names or "format.npy" in names:
        raise InputError(
            f"{place}: this is a SciPy .npz matrix, which shcopt doesn't read. "
            "In Python: scipy.io.mmwrite('graph.mtx', scipy.sparse.load_npz(FILE))"
        )
    files = [name for name in names if not NOTES.search(name.lower())]
    if len(files) == 1:
        return files[0]
    graphs = [name for name in files if GRAPHS.search(name.lower())]
    if len(graphs) == 1 and not any(TABLES.search(name.lower()) for name in files):
        warn(f"{place}: read {shown(graphs[0])}, and not {_listed([name for name in files if name != graphs[0]])}")
        return graphs[0]
    if not files:
        raise InputError(f"{place}: the archive holds no graph or table")
    raise InputError(f"{place}: the archive holds {_listed(files)}. Unpack it, and name the file to read")


def _listed(names: list[str]) -> str:
    return ", ".join(map(shown, names[:5])) + ", …" * (len(names) > 5)
