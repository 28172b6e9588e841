"""Users' text within XML."""

from __future__ import annotations

import html
import re

_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(text: str) -> str:
    """What XML cannot hold, or would change, becomes a visible escape."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)


def element(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(legal(text), quote=False)}</{tag}>"
