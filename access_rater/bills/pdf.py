"""Sets a bill as a PDF, with Typst. The bill reaches it as data, so no text is read as markup."""

import re
import threading
from functools import cache
from importlib import resources

import orjson
import typst

from access_rater.bills.model import Bill, as_text

_LONG_WORD = re.compile(r"[!-,.-~\u00c0-\u052f]{25,}")  # of scripts that break only at spaces
_PIECE = 8
_compilers = threading.local()


def as_pdf(bill: Bill) -> bytes:
    """Returns the same bytes on any machine: the PDF holds no time, and uses no system font."""
    if not hasattr(_compilers, "one"):
        template = str(resources.files(__package__) / "templates" / "bill.typ")
        _compilers.one = typst.Compiler(template, font_paths=_fonts(), ignore_system_fonts=True)
    data = orjson.dumps(as_text(bill, _breakable)).decode()
    pdf: bytes = _compilers.one.compile(sys_inputs={"bill": data}, pdf_tags=False)
    return pdf


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(False, False, [str(resources.files("weblate_fonts"))])


def _breakable(text: str) -> str:
    """Lets a word that is too long for its column run on to the next line."""
    return _LONG_WORD.sub(lambda word: "\u200b".join(re.findall(f".{{1,{_PIECE}}}", word[0])), text)
