"""Whether a column holds instants, or the means or extremes of intervals."""

import re

from stations.formats.vocabulary import BRACKETED, TEMPERATURE, any_word, words

INSTANT, MEAN, MINIMUM, MAXIMUM = "instant", "mean", "minimum", "maximum"
EXTREMES = (MINIMUM, MAXIMUM)
PROCESSING = {"smp": INSTANT, "avg": MEAN, "min": MINIMUM, "max": MAXIMUM}
NAMED = {
    MAXIMUM: any_word(r"t?max(im[ua]\w*)? maxtemp\w* tempmax ^tx txk highest \w*最高\w*"),
    MINIMUM: any_word(r"t?min(im[ua]\w*)? mintemp\w* tempmin ^tn tnk lowest \w*最低\w*"),
    MEAN: any_word(r"t?avg t?mean ave aver(age)? mittel(wert)? moy(enne)? promedio \w*平均\w*"),
    INSTANT: any_word(r"smp inst(ant\w*)?"),
}
UNIT_LAST = re.compile(r" (deg(rees?)? ?)?(c|f|k|celsius|fahrenheit|kelvin)$")
UNIT_JOINED = re.compile(r"\b(tmp|temp|air ?t|tair)[cfk]\b")
PROPERTY = re.compile(r"(\w+) temperature")
MINUTES = re.compile(r"\d[ -]?min|\d(?:Min|MIN)")


def plain_words(name: str) -> str:
    """Without those that only look like a statistic: the last of `10 min` and of `Park Ave`."""
    text = words(MINUTES.sub(" ", name))
    return text.removesuffix(" ave") if name.endswith(" Ave") and not TEMPERATURE.search(text) else text


def statistic_in(name: str, notes: list[str]) -> str:
    """A logger's row of processing comes before the name, which its programmer chose."""
    if stated := next(filter(None, (PROCESSING.get(note.lower()) for note in notes)), None):
        return stated
    # Brackets also hold places and makers, so there the word must stand alone.
    text = plain_words(BRACKETED.sub(lambda found: f" {found[1]} " if found[1].isalpha() else " ", name))
    # Tinytag numbers its columns, and says `Maximum Temperature` in a row below.
    texts = [text, *(found[1] for note in notes if (found := PROPERTY.fullmatch(words(note))))]
    return next((statistic for one in texts for statistic, named in NAMED.items() if named.search(one)), "")


def probe_name(name: str) -> str:
    """What `AirT_Avg(2)` and `AirT_Max(2)` have in common, or `Temp (°C)` and `Temp (°F)`."""
    text = re.sub(r"\b(t|temp)(?=(?:max|min|avg|mean)\b)|\b(max|min)(?=temp)", r"\1\2 ", plain_words(name))
    text = UNIT_JOINED.sub(r"\1°", text)
    for pattern in NAMED.values():
        text = pattern.sub("", text)
    return " ".join(UNIT_LAST.sub("", text.strip()).split())
