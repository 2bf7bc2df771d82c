"""Read a text file however it was saved."""

import codecs
import os
import re
import stat

from loads.errors import bad_file, shown

MAX_BYTES = 50_000_000

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")
# How binary files of measurements start.
_BINARY = {
    rb"[0-9 ]{6}[DRQM][ \0].{0,56}\0|MS\x03": "miniSEED",
    rb"[0-9]{6}V 0(?:10|05|08)": "SEED",
    rb".{304}(?:[\x06\x07]\0\0\0|\0\0\0[\x06\x07]).{132}.{0,192}-12345": "SAC",
    rb"\x89HDF": "HDF5 or ASDF",
    rb"MATLAB [0-9.]+ MAT-file": "MATLAB",
    rb"\x93NUMPY": "NumPy",
    rb"KMI[\0\x01]": "Kinemetrics EVT",
    rb"TDSm": "TDMS",
    rb"RIFF.{4}WAVE": "WAV",
}
EXPORT = "Export one component as two columns of text, headed with their units, as in `time (s),acc (m/s2)`."


def read_text(path: str | os.PathLike[str]) -> str:
    """Return the text of a file, with "\\n" for every line end.

    It may be UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.
    """
    data = _read_bytes(path)
    if data.startswith(_PACKED):
        raise bad_file(f"{path} is a spreadsheet or an archive, not text. Unpack it, or save it as CSV.")
    for start, name in _BINARY.items():
        if re.match(start, data, re.S):
            raise bad_file(f"{path} is a binary {name} file, which cannot be read. {EXPORT}")
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        raise bad_file(f"{path} is damaged or is not text. Save it again as UTF-8.") from None
    if "\0" in text:
        raise bad_file(f"{path} is not a text file. Save it as plain text or CSV.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        status = os.stat(path)
        if stat.S_ISREG(status.st_mode) and status.st_size <= MAX_BYTES:
            with open(path, "rb") as stream:
                return stream.read(status.st_size + 1)
    except FileNotFoundError:
        raise bad_file(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise bad_file(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, TypeError):
        raise bad_file(f"{shown(path)} is not the name of a file.") from None
    if stat.S_ISREG(status.st_mode):
        raise bad_file(f"{path} has {status.st_size:,} bytes, but the limit is {MAX_BYTES:,}.")
    kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
    raise bad_file(f"{path} is {kind}. Name a text file.")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
    head = data[:4096]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if 4 * head[offset::2].count(0) > len(head):
            return data.decode(encoding)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
