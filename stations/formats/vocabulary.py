"""What the words in a heading say about its column."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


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
    (date|time)(time|stamp)?s? tmstamp dt ts utc gmt epoch unix(time)? valid when dat[ao] datum\w* dato\w*
    zeit\w* uhrzeit fecha hora heure ora orario tijd tid\w* aika klo pvm cas czas godzina дата время
    \w*(日時|日期|时间|時間|時刻|日付|年月日)\w* 일시 year yr (yy|yyyy|aaaa)(mm\w*)? jahr annee ano anno
    jaar vuosi
    """
)
TEMPERATURE = any_word(
    r"""
    \w*temp(?!o\b|s\b)\w* t ta tc tt tl at tair airt airtc tmp[cf]? atmp t(avg|mean|max|min|dry|out) t[mxn]k
    tobs therm\w* bulb drybulb tre teplota lampotila температура \w*(温度|溫度|気温|气温)\w* 기온 온도
    celsius fahrenheit
    """
)
AIR = any_word(
    r"""
    t?air(t[cf]?|temp\w*)? ta atmp ambient out(side|door)?(?=\s+t) (?<=temp\s)out dry(bulb)? t?luft\w*
    lucht\w* aire aria vzduchu powietrza ilman? aussen\w* воздуха \w*(気温|气温)\w* 기온
    """
)
# Words that say which thermometer it is, and not what it is in.
NEUTRAL = any_word(
    r"""
    \d+ [a-z] cm ft deg(rees?)? degc degf in of at no nr ch(annel)? port sensor probe value reading set avg
    ave(rage)? mean max min smp inst raw corr(ected)? top mid(dle)? bottom up(per)? low(er)? hi(gh)? north
    south east west mast tower level main primary secondary backup spare ref(erence)? extra ext(ernal)?
    screen shield(ed)? gill stevenson asp(irated)? fan vent(ilated)? hmp hc cs ee sht pt prt rtd ntc
    """
)
NOT_AIR = any_word(
    r"""
    \w*soil\w* \w*boden\w* sol suelo ground grass water wtmp sea sst surf(ace)? skin road ice\w* ptemp\w*
    panel internal logger(?=\s+t) cpu board box enclosure body sonic indoor inside in(?=\s+temp) tsg tss rht
    ts(?=\s\d) tw t(water|snow|surf\w*|globe|sea|road|leaf|sky|panel|in|int|case)
    (water|snow|sea|surface|road|leaf|globe|fuel|ground|grass|panel|room|box)temp\w* \w*wasser\w*
    schneetemp\w* erdtemp\w* innen\w* \w*oberflach\w* eau agua acqua vatten\w* vann\w* vody wody воды почвы
    bodem\w* jord\w* suolo solo marktemp\w* maaperan? \w*(水温|地温|土壌|土壤)\w* globe fuel leaf irt
    pavement concrete rad(?=\ssensor) radiometer cnr skt stl sto tgk tempin[cf]? vandtemp\w* depth
    (?<=^t\s)(log|rad|i(?=\s\d)) (?<=\d\s)hpa (?<=\d\sh\s)pa cabinet
    (snow|lake|river|stream|canopy|sky|bark|stem|wall|room|case|housing|module|chip|heater|target)(?=\s+t(c|emp\w*)?\b)
    (?:(?<=temp\s)|(?<=\bt\s)|(?<=temperature\s))(snow|sky|wall|room|case|module|in$|int)
    """
)
DERIVED = any_word(
    r"""
    d(?=\s2\sm) ressentie sensacion percepita dew\w* dwp[cft]? dpt? td taup\w* t?dewp\w* tdew tdp dauwp\w*
    d[au]gg?p\w* kastep\w* rosn\w+ rosy росы \w*露[点點]\w* rosee rocio orvalho rugiada wet(b|bulb)? chill
    windchill heat(?!ed) index humidex hmdx feels? apparent thw thsw wbgt sd std\w* stdev sigma dev(iation)?
    frost(?=\s+p) frostpoint wetbulb\w* twb feuchtk\w* gefuhlt\w* virtual potential app(?=\s+temp) heatindex
    era filled forecast anomaly variance uncert\w* delta diff\w* dd tm[xn] alarm limit threshold setpoint
    """
)
OTHER = any_word(
    r"""
    rsk upm vpm ff rh\w? relh\w* \w*humid\w* humi? ure wilgotnosc rf hr(?!\s\d) \w*vochtig\w* \w*feucht\w*
    \w*fukt\w* humedad umid\w* vlhkost kosteus влажность \w*[湿濕]度\w* bat batt\w* bateria \w*volt\w*
    vbat\w* vin vcc supply current power signal rssi snr \w*press\w* pres(ion)? bar baro\w* bp slp mslp
    \w*druck vp vpd vapou?r wind(?!ow|y|sor)\w* ws wd wspd wdir gusts? speed dir(ection)? vent viento
    rain\w* precip\w* prcp ppt niederschlag pluie snow(fall|depth) depth solar\w* slr\w* \w*radiation rad
    srad netrad irradiance [gd]hi dni par ppfd uv sw(in|out)? lw(in|out)? albedo
    sun(shine)?(?=\s+(dur|hour)) sunshine light lux intensity flux co2 h2o moist\w* vwc swc ec conductivity
    ph evap\w* eto? visib\w* vis cloud\w* tilt roll pitch heading density wetness snow schnee\w* neige nieve
    hs lx illumin\w* lum(en|inos\w*)? pyran\w* flow aqi rho ozone
    (?<!\d\s)(?<=\s)(cm|mm|[hk]pa|mbar|mph|kph|mv|pct|wm)
    """
)
BOOKKEEPING = any_word(
    r"""
    rec(ord)?s? recnbr rn row scan seq\w* idx id(?!\s\d) (no|nr|num|number)(?!\s\d) serial count(er)? pts
    samples \w*flags? q[cafnt] q$ cd$ source quality status code error lat(itude)? lon(g?itude)?
    elev(ation)? alt(itude)? interval unnamed year month day hour minute doy stn wban\w* epoch timestamp
    offset version breite la?enge entry remarks? comments? notes? events? type
    """
)
# Words that, unlike `ws`, `snow` or `road`, nobody would name a plot or a logger by.
PLAINLY_NOT_AIR = any_word(
    r"""
    rh relh\w* \w*humidity humi?d? \w*feuchte?(igkeit)? batt(ery|v)? vbat\w* volt(s|age)? pressure dewpoint
    dew(?=\s+p) precip(itation)? rainfall wind(?=\s+(speed|dir)) radiation moisture ptemp\w* record
    (soil|water|panel)(?=\s+t(c|emp\w*)?\b) (soil|water|boden)temp\w* tsoil flags?
    """
)
MEDIUM = any_word(r"\w*soil\w* \w*boden\w* water panel")
# Rows under the names also describe the site, so fewer words count there.
DERIVED_UNDER_NAME = any_word(
    r"dew(?=\s+p) dewpoint taup\w* dauwp\w* wet(?=\s+bulb) chill heat(?=\s+index) std"
)
NOT_AIR_UNDER_NAME = any_word(r"(soil|water|surface|panel|internal|globe)(?=\s+temp) (boden|wasser)temp\w*")
BARE_BOOKKEEPING = re.compile(
    r"#|(?-i:n)|ms|ind( \(\d+\))?|table|station|site|sensor|height|level|index|entity|time|date|long",
    re.IGNORECASE,
)
ABOUT_QUALITY = re.compile(r"quality|flag|qc|品質情報|均質番号", re.IGNORECASE)
PROCESSING = r"ts|rn|avg|smp|min|max|tot|std|wvc|tm[xn]|none|data|code|nominal|datetime|units?|mean|utc|-+"
OTHER_UNIT = re.compile(
    r"%.*|percent|m?v|volts?|ma|[hk]?pa|mb(ar)?|(in|mm) ?hg|psi|[cmk]?m|in(ch(es)?)?|ft|meters"
    r"|mph|kph|kts?|knots|\S+ ?/ ?[^\W\d]\S*|\w+ \w+-\d|lu?x|klx|lum/ft.?|w|m3|µ\S+"
    r"|pp[mb]|db m?|dbm|k?ohms?|hz|s|u?sec|counts?|rn",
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
UNIT_AFTER_TEMPERATURE = re.compile(
    r"\b(?:\w*temp\w*|air t|airt|tair|tmp|^t(?= )|air(?= (?:avg|mean|max|min)))"
    r"(?: (?:avg|mean|max|min))? ?([cfk])\b"
)
# Wind River and Water Tower are places.
PLACE = re.compile(
    r"\b[^\W\d]+ (river|lake|creek|ridge|hill|peak|valley|harbou?r|bay|park|pass|road|tower|site|station)\b"
)
JUST_TEMPERATURE = re.compile(r"(t|temp|temperatu\w+)( (deg ?)?[cf])?")
BURIED = re.compile(r"[ _(:][-−]\d+(\.\d+)? ?(c?m|in)\b")
IMPERIAL = any_word(r"mph inhg in(?=\s+hg) inch(es)? (?<=rain\s)in (?<=precip\s)in")
LABEL = re.compile(r"LBL: *([^,)]*)")
BRACKETED = re.compile(r"[(\[] ?([^()\[\]]*?) ?[)\]]")
HEIGHT = re.compile(r"(?<![\d.])(\d+(?:[.,]\d+)?) ?(c?m)(?![a-zA-Z\d/])")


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
    return [*notes, *BRACKETED.findall(" ".join([name, *notes])), *name.rsplit(", ", 1)[1:]]


def is_plainly_not_air(name: str, notes: list[str]) -> bool:
    if quantity(name, notes) in (Quantity.TEMPERATURE, Quantity.UNKNOWN):
        return False
    has_other_unit = "%" in name or any(map(OTHER_UNIT.fullmatch, units_in(name, notes)))
    is_named_so = bool(PLAINLY_NOT_AIR.search(words(BRACKETED.sub(" ", name))))
    return is_named_so or (has_other_unit and not heading_unit(name, notes))


def is_plainly_no_temperature(name: str, notes: list[str]) -> bool:
    """As humidity is, whereas the soil's temperature and the dew point are temperatures."""
    text = naming_words(name)
    in_degrees = heading_unit(name, notes) or TEMPERATURE.search(text) or DERIVED.search(text)
    return (
        not in_degrees and quantity(name, notes) is not Quantity.NOT_AIR and is_plainly_not_air(name, notes)
    )


def may_name_place(name: str, notes: list[str]) -> bool:
    """Whether a heading that suggests another quantity could be a plot's name, as `WS 2` or `Snow` could."""
    text = PLACE.sub("", naming_words(name))
    names_measurement = heading_unit(name, notes) or TEMPERATURE.search(text) or MEDIUM.search(text)
    return not (names_measurement or is_plainly_not_air(name, notes))


def names_imperial_unit(name: str, notes: list[str]) -> bool:
    if heading_unit(name, notes) == "F":
        return True
    is_other = quantity(name, notes) is Quantity.OTHER
    return is_other and (
        bool(IMPERIAL.search(words(" ".join([name, *notes])))) or "in" in units_in(name, notes)
    )


@lru_cache(maxsize=4096)
def naming_words(name: str) -> str:
    """Brackets hold units, serial numbers and places, whose words would mislead; but also `(soil)`."""
    media = [text for text in BRACKETED.findall(name) if NOT_AIR.fullmatch(words(text))]
    return words(" ".join([BRACKETED.sub(" ", name).partition("LGR S/N")[0], *media, *LABEL.findall(name)]))


def names_air(name: str) -> bool:
    return bool(AIR.search(naming_words(name)))


def is_just_temperature(name: str) -> bool:
    return bool(JUST_TEMPERATURE.fullmatch(naming_words(name)))


def is_plain_temperature(name: str) -> bool:
    """As `Temp 2 m` and `TC_top` are, whereas `Hive temp` may be of anything."""
    text = naming_words(name)
    return not re.search(r"\w{3}temp", text) and not NEUTRAL.sub("", TEMPERATURE.sub("", text)).strip()


def quantity(name: str, notes: list[str]) -> Quantity:
    text, under = naming_words(name), " ".join(map(words, notes))
    in_degrees = bool(heading_unit(name, notes))
    is_temperature = in_degrees or bool(TEMPERATURE.search(text))
    units = units_in(name, notes)
    if not in_degrees and (BOOKKEEPING.search(text) or BARE_BOOKKEEPING.fullmatch(name)):
        return Quantity.BOOKKEEPING
    text = PLACE.sub("", text)
    if any(map(ABOUT_QUALITY.fullmatch, notes)):
        return Quantity.BOOKKEEPING
    has_other_unit = not in_degrees and ("%" in name or any(map(OTHER_UNIT.fullmatch, units)))
    if DERIVED.search(text) or DERIVED_UNDER_NAME.search(under) or has_other_unit:
        return Quantity.OTHER
    if not is_temperature and (OTHER.search(text) or OTHER.search(under) or any(map(ANGLE.fullmatch, units))):
        return Quantity.OTHER
    if (
        NOT_AIR.search(text)
        or re.search(r"\bbatt", text)
        or NOT_AIR_UNDER_NAME.search(under)
        or BURIED.search(name)
    ):
        return Quantity.NOT_AIR
    return Quantity.TEMPERATURE if is_temperature or AIR.search(text) else Quantity.UNKNOWN


def height_in(name: str) -> float | None:
    found = HEIGHT.search(name)
    return float(found[1].replace(",", ".")) / (100 if found[2] == "cm" else 1) if found else None
