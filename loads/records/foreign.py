"""What is known not to be one record: other formats, spectra, and series joined. A refusal names them."""

import re

from loads.errors import bad_file, shown
from loads.records.blocks import Source
from loads.records.clock import names_time
from loads.records.units import split_name
from loads.tables import Sheet
from loads.text import EXPORT

# How one of their first lines starts.
_FORMATS = {
    r"\* VOL[12]DS FILE": "Iran's BHRC format",
    r"FILE [0-9]+ OF (?:UN)?CORRECTED ACCELEROGRAM DATA": "the Caltech and USC format",
    r"-12345\s+-12345\s+-12345": "SAC's alphanumeric format",
    r"WID[12]\s": "the GSE format",
    r"<\?xml|<(?:!doctype\s)?html": "XML or HTML",
    r"\{ (?:\"|$)": "JSON",
}
_HEADING = r"[#%!/]+ (?:[0-9]+ (?:points of|accelerogram points|[a-z.\s]+pts)|(?:npts|ndata) [=:])"
_CSMIP_SPECTRA = r"response (?:and fourier amplitude )?spectra\b"

_AXIS = re.compile(r"(?:\w+[ _])?(?:p[eé]riod[eo]?s?|freq\w*|frecuencia)|tn|hz", re.I)
_ORDINATE = re.compile(r"(?:p?s[avde]|psd|fas)(?:[ _(].*)?|.*(?:spectral|spektral|espectral|pseudo).*", re.I)
_KINDS = r"^|(?:response|design|elastic|target|hazard|acceleration|fourier|power|amplitude) "
_TITLE = re.compile(rf"(?:{_KINDS})e?spectr(?:um|a|e|o)\b|(?:antwort|bemessungs)spektrum", re.I)


def refuse_format(source: Source) -> None:
    """Raise if the file has a format that is not read."""
    for pattern, name in _FORMATS.items():
        if source.has(pattern):
            raise bad_file(f"{source.path} is in {name}, which cannot be read. {EXPORT}")
    if source.has(_CSMIP_SPECTRA) and source.has("(?:un)?corrected accelerogram"):
        raise bad_file(f"{source.path} holds spectra (CSMIP volume 3), not a history. Use the V2 file.")


def refuse_spectrum(sheet: Sheet) -> None:
    """Raise if a table's names or title say that it is a spectrum. That has no negative number."""
    names = sheet.names if sheet.width > 1 else ()
    timed = any(names_time(name) and split_name(name)[0] != "T" for name in names)  # T may be a period
    if timed or (sheet.rows.numbers < 0.0).any():
        return
    label, unit = split_name(names[0]) if names else ("", None)
    telling = [names[0]] if _AXIS.fullmatch(label) or (unit or "").lower() in ("hz", "rad/s") else []
    telling += filter(_ORDINATE.fullmatch, names[1:])
    telling += filter(_TITLE.search, (*names, *sheet.comments))
    if telling:
        found = f"{sheet.path} is a spectrum, not a history: it is headed {shown(telling[0])}"
        raise bad_file(f"{found}. A record is a motion against time, and its first column is headed so.")


def refuse_joined(source: Source, sheet: Sheet) -> None:
    """Raise if a remark among the rows announces samples. It is a heading, and two series would be joined."""
    for index, found in source.search(_HEADING, int(sheet.rows.lines[0]), int(sheet.rows.lines[-1])):
        problem = f"{shown(found.string.strip())} starts another series, which must not join the one above"
        raise source.error(index, f"{problem}. Use the file as it was issued, or give each series its own.")
