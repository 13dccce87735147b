"""From bytes to text, whatever wrote them."""

import codecs
import re

from stations.formats.types import UnreadableError

HEAD = 65_536
MOST_CONTROL_SHARE = 0.02
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman")
# Nothing marks a code page, so the one that spells the most of these is taken.
TELLTALES = re.compile(
    r"°\s?[CFС]|[℃℉]|(?i:température|März|août|févr|déc|Čas\b|Teplota vzduchu|Температура|Дата|Время)"
    r"|温度|溫度|気温|气温|日時|日期|时间|時間|年月日|[上下]午|午[前後]|기온|온도|일시|오[전후]"
)
CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b-\x1f]")
PADDING = re.compile(r"^\0+", re.MULTILINE)


def decode(data: bytes) -> tuple[str, str]:
    """The text, with \\n for every line ending, and a warning if its code page had to be assumed."""
    text, warning = characters(data)
    head = text[:HEAD]
    if len(CONTROL.findall(head)) > MOST_CONTROL_SHARE * len(head):
        raise UnreadableError("The file is binary, not a table: export the readings as CSV or xlsx.")
    if "\0" in text:
        # A power cut leaves zeros on a card. Within a line they stand for lost characters.
        text = re.sub(r"\0+", "\ufffd", PADDING.sub("", text.rstrip("\0")))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").removesuffix("\x1a"), warning


def characters(data: bytes) -> tuple[str, str]:
    if encoding := wide_encoding(data[:HEAD]):
        return data.decode(encoding, "replace"), ""
    try:
        return data.decode(), ""
    except UnicodeDecodeError as error:
        around = data[max(error.start - HEAD, 0) : error.start + HEAD]
    lenient = around.decode(errors="replace")
    if sum(not letter.isascii() for letter in lenient) >= 2 * lenient.count("\ufffd"):
        return data.decode(errors="replace"), ""
    page = max(CODE_PAGES, key=lambda page: len(TELLTALES.findall(around.decode(page, "replace"))))
    doubtful = any(letter.isalpha() and not letter.isascii() for letter in around.decode(page, "replace"))
    warning = f"The file is not UTF-8 and was read as {page}. If names look wrong, save it as UTF-8."
    return data.decode(page, "replace"), warning if doubtful else ""


def wide_encoding(head: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""
