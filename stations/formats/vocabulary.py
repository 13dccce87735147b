"""What the words in a heading say about its column."""

import re
import unicodedata
from enum import Enum, auto


class Quantity(Enum):
    TEMPERATURE = auto()
    UNKNOWN = auto()
    NOT_AIR = auto()  # a temperature, but of soil, water or the logger
    OTHER = auto()
    BOOKKEEPING = auto()


def any_word(patterns: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{'|'.join(patterns.split())})(?!\S)")


TIME = any_word(
    r"""
    (date|time)(time|stamp)?s? tmstamp dt ts utc gmt epoch unix(time)? valid when
    dat[ao] datum\w* dato\w* zeit\w* uhrzeit fecha hora heure ora orario tijd tid\w*
    aika klo pvm cas czas godzina дата время \w*(日時|日期|时间|時間|時刻|日付|年月日)\w* 일시 year yr
    (yy|yyyy|aaaa)(mm\w*)? jahr annee ano anno jaar vuosi
    """
)
TEMPERATURE = any_word(
    r"""
    \w*temp(?!o\b|s\b)\w* t ta tc tt tl at tair airt airtc tmp[cf]? atmp
    t(avg|mean|max|min|dry|out) therm\w* bulb drybulb tre teplota lampotila температура
    \w*(温度|溫度|気温|气温)\w* 기온 온도 celsius fahrenheit
    """
)
NOT_AIR = any_word(
    r"""
    \w*soil\w* \w*boden\w* sol suelo ground grass water wtmp sea sst surf(ace)? skin road ice\w*
    ptemp\w* panel internal logger(?=\s+t) cpu board box enclosure body sonic indoor inside
    in(?=\s+temp) tsg tss rht
    """
)
DERIVED = any_word(
    r"""
    dew\w* dwp[cft]? dpt? td taupu?n?kt rosee rocio orvalho rugiada wet(b|bulb)? chill windchill
    heat(?!ed) index humidex hmdx feels? apparent thw thsw wbgt sd std\w* stdev sigma dev(iation)?
    variance uncert\w* delta diff\w* dd tm[xn] alarm limit threshold setpoint
    """
)
OTHER = any_word(
    r"""
    rh\w? relh\w* \w*humid\w* humi? ure wilgotnosc rf hr(?!\s\d) \w*vochtig\w* \w*feucht\w* \w*fukt\w*
    humedad umid\w* vlhkost kosteus влажность \w*[湿濕]度\w* bat batt\w* bateria \w*volt\w* vbat\w* vin vcc
    supply current power signal rssi snr \w*press\w* pres(ion)? bar baro\w* bp slp mslp \w*druck vp vpd
    vapou?r wind(?!ow|y|sor)\w* ws wd wspd wdir gusts? speed dir(ection)? vent viento rain\w* precip\w*
    prcp ppt niederschlag pluie snow(fall|depth) depth solar\w* slr\w* \w*radiation rad srad netrad
    irradiance [gd]hi dni par ppfd uv sw(in|out)? lw(in|out)? albedo sun(shine)?(?=\s+(dur|hour))
    sunshine light lux intensity flux co2 h2o moist\w* vwc swc ec conductivity ph evap\w* eto? visib\w*
    vis cloud\w* tilt roll pitch heading density wetness
    """
)
BOOKKEEPING = any_word(
    r"""
    rec(ord)?s? recnbr rn row scan seq\w* idx id(?!\s\d) (no|nr|num|number)(?!\s\d) serial count(er)?
    pts samples \w*flags? q[cafnt] q$ cd$ source quality status code error lat(itude)? lon(g?itude)?
    elev(ation)? alt(itude)? interval unnamed year month day hour minute doy stn wban\w* epoch timestamp
    offset version
    """
)
# Words that, unlike `ws`, `snow` or `road`, nobody would name a plot or a logger by.
PLAINLY_NOT_AIR = any_word(
    r"""
    rh relh\w* \w*humidity \w*feuchte?(igkeit)? batt(ery|v)? vbat\w* volt(s|age)? pressure dewpoint
    dew(?=\s+p) precip(itation)? rainfall wind(?=\s+(speed|dir)) radiation moisture ptemp\w* record
    (soil|water|panel)(?=\s+t(c|emp\w*)?\b) (soil|water|boden)temp\w* tsoil flags?
    """
)
BARE_BOOKKEEPING = re.compile(
    r"#|(?-i:n)|ms|ind( \(\d+\))?|table|station|site|sensor|height|level|index|entity|time|date|long",
    re.IGNORECASE,
)
ABOUT_QUALITY = re.compile(r"quality|flag|qc|品質情報|均質番号", re.IGNORECASE)
PROCESSING = r"ts|rn|avg|smp|min|max|tot|std|wvc|tm[xn]|none|data|code|nominal|datetime|units?|mean|utc|-+"
OTHER_UNIT = re.compile(
    r"%.*|percent|m?v|volts?|ma|[hk]?pa|mb(ar)?|(in|mm) ?hg|psi|[cmk]?m|in(ch(es)?)?|ft|meters"
    r"|mph|kph|kts?|knots|\S+ ?/ ?[^\W\d]\S*|\w+ \w+-\d|lux|pp[mb]|db m?|dbm|k?ohms?|hz|s|u?sec|counts?|rn",
    re.IGNORECASE,
)
ANGLE = re.compile(r"°|deg(rees?|t)?", re.IGNORECASE)
DEGREES = r"(?:[°º˚*\ufffd]|(?<![a-z])(?:deg(?:rees?)?|grade?n?)[ ._]*)\s?"
TEMPERATURE_UNITS = {
    unit: re.compile(
        rf"(?i:{DEGREES}{letter}(?![a-z])|{word})|[(\[]\s*o?{letter}\s*[)\]]|^[o?]?(?i:{letter})$"
    )
    for unit, letter, word in (
        ("C", "[CС]", "celsius|celcius|centigrade|℃"),
        ("F", "F", "fahrenheit|℉"),
        ("K", "K", "kelvin"),
    )
}
# A lone letter is a unit in AirT_F and AirTF_Avg, but not in Sensor_F or TC_K.
UNIT_AFTER_TEMPERATURE = re.compile(r"\b(?:\w*temp\w*|air t|airt|tair|tmp|^t(?= )) ?([cfk])\b")
# Wind River and Water Tower are places.
PLACE = re.compile(
    r"\b[^\W\d]+ (river|lake|creek|ridge|hill|peak|valley|harbou?r|bay|park|pass|road|tower|site|station)\b"
)
BRACKETED = re.compile(r"[(\[] ?([^()\[\]]*?) ?[)\]]")
HEIGHT = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?) ?(c?m)(?![a-zA-Z\d/])")


def words(name: str) -> str:
    """`AirTemp_2m` as `air temp 2 m`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name[:200])
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", parted)).casefold()
    return " ".join(re.findall(r"co2|h2o|[^\W\d_]+|\d+", unicodedata.normalize("NFC", plain)))


def names_time(name: str) -> bool:
    return bool(TIME.search(words(name)))


def is_unit(cell: str) -> bool:
    """Whether a cell belongs in a row of units or of processing, under the names."""
    patterns = (OTHER_UNIT, ANGLE, BRACKETED, re.compile(PROCESSING, re.IGNORECASE))
    spelled = stated_unit([cell]) and not TEMPERATURE.search(re.sub("celsius|fahrenheit", "", words(cell)))
    return bool(spelled and len(cell.split()) <= 2) or any(pattern.fullmatch(cell) for pattern in patterns)


def stated_unit(texts: list[str]) -> str:
    for text in texts:
        if len(units := [unit for unit, mark in TEMPERATURE_UNITS.items() if mark.search(text)]) == 1:
            return units[0]
    return ""


def heading_unit(name: str, notes: list[str]) -> str:
    if unit := stated_unit([*notes, name] if len(name) > 1 else notes):
        return unit
    letter = UNIT_AFTER_TEMPERATURE.search(words(name))
    return letter[1].upper() if letter else ""


def units_in(name: str, notes: list[str]) -> list[str]:
    """The parts of a heading where a unit may stand."""
    return [*notes[:1], *BRACKETED.findall(" ".join([name, *notes])), *name.rsplit(", ", 1)[1:]]


def is_plainly_not_air(name: str, notes: list[str]) -> bool:
    if quantity(name, notes) in (Quantity.TEMPERATURE, Quantity.UNKNOWN):
        return False
    has_other_unit = "%" in name or any(map(OTHER_UNIT.fullmatch, units_in(name, notes)))
    is_named_so = bool(PLAINLY_NOT_AIR.search(words(BRACKETED.sub(" ", name))))
    return is_named_so or (has_other_unit and not heading_unit(name, notes))


def quantity(name: str, notes: list[str]) -> Quantity:
    # Brackets hold units, serial numbers and places, whose words would mislead.
    text = words(re.split(r"LGR S/N", BRACKETED.sub(" ", name))[0])
    in_degrees = bool(heading_unit(name, notes))
    is_temperature = in_degrees or bool(TEMPERATURE.search(text))
    units = units_in(name, notes)
    if not in_degrees and (BOOKKEEPING.search(text) or BARE_BOOKKEEPING.fullmatch(name)):
        return Quantity.BOOKKEEPING
    text = PLACE.sub("", text)
    if any(map(ABOUT_QUALITY.fullmatch, notes)):
        return Quantity.BOOKKEEPING
    if DERIVED.search(text) or (not in_degrees and ("%" in name or any(map(OTHER_UNIT.fullmatch, units)))):
        return Quantity.OTHER
    if not is_temperature and (
        OTHER.search(" ".join([text, *map(words, notes)])) or any(map(ANGLE.fullmatch, units))
    ):
        return Quantity.OTHER
    if NOT_AIR.search(text) or re.search(r"\bbatt", text):
        return Quantity.NOT_AIR
    return Quantity.TEMPERATURE if is_temperature else Quantity.UNKNOWN


def height_in(name: str) -> float | None:
    found = HEIGHT.search(name)
    return float(found[1]) / (100 if found[2] == "cm" else 1) if found else None
