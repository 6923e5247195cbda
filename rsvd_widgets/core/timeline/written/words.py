"""The words for months, periods and headings in the main European languages, without accents."""

import re
import unicodedata
from functools import lru_cache

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber maerz - - - - - - - - -",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gener febrer marc abril maig juny juliol agost setembre octubre novembre desembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "- - marts - maj - - augusti setiembre - - desember",
    "- - mrz - - - - - - - - -",
    "- - mrt - - - - - - - - -",
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesakuu heinakuu elokuu syyskuu "
    "lokakuu marraskuu joulukuu",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
    "leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec",
    "januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık",  # noqa: RUF001
    "- - maret - mayis - - agustus - - kasim aralik",
    "ιανουαριος φεβρουαριος μαρτιος απριλιος μαιος ιουνιος ιουλιος αυγουστος σεπτεμβριος οκτωβριος "
    "νοεμβριος δεκεμβριος",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
)


def _months() -> dict[str, int]:
    """Each name, and each beginning of three letters or more that fits one month only."""
    whole = {name: n for names in _MONTH_NAMES for n, name in enumerate(names.split(), 1) if name != "-"}
    meanings: dict[str, set[int]] = {}
    for name, month in whole.items():
        for size in range(3, len(name)):
            meanings.setdefault(name[:size], set()).add(month)
    return {start: min(months) for start, months in meanings.items() if len(months) == 1} | whole | {"mar": 3}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


MONTHS = _months()
UNITS = {
    "annual": _set("year years yr yyyy jahr annee an ano anio anno jaar ar vuosi rok jj 年 yil"),
    "half-yearly": _set("h s hy half sem semester semestre halbjahr hj"),
    "quarterly": _set(
        "q t k qtr qrt qr quarter quarters quartal trim trimestre kw kwartaal kwartal kv kvartal "
        "vj vierteljahr"
    ),
    "monthly": _set("m mm mo mon month months monat monate mois mes mese maand manad maned miesiac 月"),
    "weekly": _set("w wk week woche semaine semana settimana vecka uge uke u"),
    "daily": _set("d dd day tag jour dia giorno dag 日"),
}
HOUR = _set("hour hr he stunde heure hora ora uur")
MINUTE = _set("minute min minuto")
SLOT = _set("period periode periodo interval slot sp tp isp ptu hh halfhour")  # numbered parts of a day
PERIOD = _set("period periode periodo perioden season cycle")
DATE = PERIOD.union(
    _set("date dates datum data fecha time zeit tiempo tempo timestamp datetime ds stichtag zeitraum"),
    *(words - _set("h s q t k m w u d an ar mo") for words in UNITS.values()),
)
ORDINALS = {
    word: number
    for words in ("i ii iii iv", "first second third fourth", "premier deuxieme troisieme quatrieme")
    for number, word in enumerate(words.split(), 1)
}
ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
FILLERS = _set(
    "st nd rd th er re e eme o a de del of the y yr year p r prov provisional prel revised est "
    "ending ended end we monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur "
    "thurs fri sat sun montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi "
    "mercredi jeudi "
    "vendredi samedi dimanche to bis 年"
)
TOTAL = _set(
    "total totals totale totaal sum summe subtotal insgesamt gesamt annual year yearly jahr annee anno ano "
    "average avg ave mean durchschnitt jahresdurchschnitt moyenne media promedio ytd change cum cumulative "
    "cumul acumulado growth variation variacion veranderung 合計 合计 計 平均 年平均"
)
VALUE = _set("value values obsvalue valeur wert valor valore waarde")
TITLE = _set("title titel titre libelle name description series")
IDENTITY = _set(
    "series serie id key vector geo country region area state product item indicator unit units uom variable "
    "shop store branch site station category sector industry measure adjustment"
)
CODE = _set("id code codes no nr number key")
NUMBERED = CODE | _set("series shop store branch site station")  # unlike an area, these are never amounts
STATUS = _set(
    "status flag flags footnote footnotes note notes comment comments symbol conf decimals remark remarks"
)
PUBLICATION = _set(
    "update updated release released published publication vintage realtime revised revision downloaded stand"
)


def plain(text: str) -> str:
    """Text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def words_of(heading: str) -> frozenset[str]:
    """The words of a heading, which may be written as ``REF_DATE`` or ``RefDate``."""
    return frozenset(re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def is_headed(heading: str, words: frozenset[str]) -> bool:
    """Whether a heading says only such words: ``Month no.``, not ``Month total``."""
    said = words_of(heading) - _set("no nr num number of the ref reference calendar iso obs code ending")
    return bool(said) and said <= words
