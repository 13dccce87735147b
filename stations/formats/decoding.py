"""From bytes to text, whatever wrote them."""

import codecs
import re
from collections.abc import Iterator

from stations.formats.contents import Contents
from stations.formats.types import UnreadableError

HEAD = 65_536
BLOCK = 2**19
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
LONE_RETURN = re.compile(r"(?s).*\r(?=[^\r\n])")
# The letters beyond ASCII of each language that cp1252 serves.
WESTERN_ALPHABETS = (
    "äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "àçéèíïóòúü", "åäöéü", "æøåéô",
    "áðéíóúýþæöø", "äöõüšž", "éèëïöü",
)  # fmt: skip
# What other scripts, and the letters of other code pages, look like when read as cp1252.
NOT_WESTERN = re.compile(r"[\xa1-\xff]{4}|\ufffd|[a-z][¡£-¬¯³¶¸¹¼-¿ƒ†‡ˆ‰‹›˜][a-z]|[ƒ‚„†‡ˆ‰][^\x00-\x7f]")


def encoding_of(data: Contents) -> tuple[str, str]:
    """The encoding, and a warning if its code page had to be assumed."""
    encoding, warning = wide_encoding(data[:HEAD]), ""
    if not encoding:
        encoding, warning = narrow_encoding(data)
    head = data[:HEAD].decode(encoding, "replace")
    if len(CONTROL.findall(head)) > MOST_CONTROL_SHARE * len(head):
        raise UnreadableError("The file is binary, not a table: export the readings as CSV or xlsx.")
    return encoding, warning


def decoded(data: Contents, encoding: str) -> Iterator[str]:
    """The text, some whole lines at a time, with \\n for every line ending."""
    decoder, rest = codecs.getincrementaldecoder(encoding)("replace"), ""
    for start in range(0, len(data), BLOCK):
        text = rest + decoder.decode(data[start : start + BLOCK], final=start + BLOCK >= len(data))
        if "\0" in text:
            text = re.sub(r"\0+", "\0", text)
        end = text.rfind("\n") + 1 or (found.end() if (found := LONE_RETURN.match(text)) else 0)
        end = end or (len(text) if len(text) > BLOCK else 0)  # too long for a line, and refused as one
        rest = text[end:]
        if end:
            yield tidied(text[:end])
    if rest := tidied(rest.rstrip("\0")).removesuffix("\x1a"):
        yield rest


def tidied(text: str) -> str:
    if "\0" in text:
        # A power cut leaves zeros on a card. Within a line they stand for lost characters.
        text = PADDING.sub("", text).replace("\0", "\ufffd")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "")


def narrow_encoding(data: Contents) -> tuple[str, str]:
    if (at := first_not_utf8(data)) is None:
        return "utf-8", ""
    around = data[max(at - HEAD, 0) : at + HEAD]
    lenient = around.decode(errors="replace")
    if sum(not letter.isascii() for letter in lenient) >= 2 * lenient.count("\ufffd"):
        return "utf-8", "Some of the file is not UTF-8, and reads as “\ufffd”."
    page = code_page(b"\n".join(line for line in around.splitlines() if not line.isascii()))
    doubtful = re.search(r"[^\x00-\x7f°º²³µ±℃℉]|[a-z]³[a-z]", around.decode(page, "replace"))
    warning = f"The file is not UTF-8 and was read as {page}. If its text looks wrong, save it as UTF-8."
    return page, warning if doubtful else ""


def first_not_utf8(data: Contents) -> int | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for start in range(0, len(data), BLOCK):
        try:
            decoder.decode(data[start : start + BLOCK], final=start + BLOCK >= len(data))
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def code_page(data: bytes) -> str:
    """A heading or a note is too short for the statistics that libraries such as charset-normalizer use."""
    return max(CODE_PAGES, key=lambda page: len(TELLTALES.findall(data.decode(page, "replace"))))


def is_western(text: str) -> bool:
    """Whether a text that was read as cp1252 could be in one language of western Europe."""
    letters = {letter for letter in text.lower() if letter.isalpha() and not letter.isascii()} - set("ºªµ")
    return not NOT_WESTERN.search(text) and any(letters <= set(alphabet) for alphabet in WESTERN_ALPHABETS)


def wide_encoding(head: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""
