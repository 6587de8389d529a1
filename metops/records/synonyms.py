"""The words and codes of column headings, reduced to the ideas that they stand for.

`Signifikante Wellenhöhe`, `VHM0` and `significant_wave_height` all come out as significant, wave and height.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# English, German, Dutch, the Nordic languages, Finnish, French, Spanish, Portuguese, Italian and Polish,
# as `plain` spells them. These words may be joined into compounds.
_WORDS = {
    "wave": "wave waves welle wellen seegang seegangs golf golven bolge bolger boelge vag vagor aallon aalto "
    "aallokon oldu vague vagues houle ola olas oleaje onda ondas onde ondoso ondulacao agitacao fali fal",
    "height": "height heights hgt hohe hoehe hoogte hoyde hoeyde hogde hojde hojd haed korkeus hauteur altura "
    "altezza wysokosc",
    "significant": "significant significante significants signifikant signifikante signifikanter significative "
    "significatif significativa significativo signif sign sig merkitseva kenni znaczna znacznej",
    "period": "period periods periode perioden periodo periodi per okres",
    "frequency": "frequency freq frequenz frequentie frekvens frequence frecuencia frequencia frequenza",
    "peak": "peak dominant dominante piek topp pic pico picco modal modaali",
    "zero": "zero null nul noll cero",
    "crossing": "crossing cross upcrossing upcross downcrossing durchgang durchgangs doorgang doorgangs kryss "
    "kryssing kryssings oppkryssing cruce paso passage",
    "energy": "energy energie energi energia energetique energetico",
    "direction": "direction dir dirn heading richtung richting retning riktning suunta direccion direc direcao "
    "direccao direzione kierunek rumo",
    "mean": "mean average averaged avg ave mittlere mittlerer mittel gemiddelde gem middel midlere medel keski "
    "moyenne moyen media medio srednia",
    "wind": "wind winds vind tuulen tuuli vent viento vento wiatru",
    "speed": "speed spd velocity vel magnitude geschwindigkeit snelheid hastighet hastighed styrke fart nopeus "
    "vitesse velocidad velocidade velocita intensidade intensita predkosc",
    "current": "current currents curr cur stromung stromungs stroemung stroemungs stroom strom courant "
    "corriente corrente",
    "east": "eastward zonal",
    "north": "northward meridional",
    "spectral": "spectral spektral spectrale espectral spettrale spectrum spektrale",
    "part": "swell swells sea windsea dunung duenung deining donning dyning maininki partition primary secondary "
    "primaire secondaire primario secundario windzee vindsjo vindso dunning",
    "spread": "spread spreading spr width spreiding spredning etalement dispersion dispersao",
    "flag": "flag flags quality qual kwaliteit kwaliteits qualitat qualitats kvalitet qualite calidad qualidade",
    "other": "max maximum maximal maximale maximaal maxima maximo maks maksimal massima highest hoogste "
    "hochste hoyeste min minimum minimal minima gust gusts boe boen stoot kast rafale rafales racha rajada "
    "raffica std stdev deviation error err bias uncertainty anomaly limit threshold count crest individual "
    "stress friction drift stokes neutral power bottom seabed infragravity percentile diff difference",
    "": "total tot resultant totale totaal combined overall ocean surface component estimate estimated value observed "
    "measured true moment moments",
}
# These count only as whole words.
_CODES = {
    "significant wave height": "hs hsig hsign swh wvht htsgw htsgwsfc vghs sigwaveht wvhgt wavehs",
    "significant wave height spectral": "hm0 hmo vhm0 h0m",
    "significant wave height third": "h13 h13d h1d3 vavh whth",
    "peak wave period": "tp tpeak tpic tpk pp1d vtpk dpd pwp tps rtp rtpeak wppe wavetp",
    "peak wave frequency": "fp fpeak",
    "zero crossing wave period": "tz vtza apd tzc wavetz",
    "zero crossing wave period spectral": "tm02 t02 tm2 mp2 vtm02",
    "zero crossing wave frequency spectral": "f02 fm02",
    "energy wave period": "te tm10 vtm10 t0m1 tm0m1 tmm10 mwp",
    "energy wave frequency": "f0m1",
    "mean wave direction": "mwd vmdr mdir dirm th0 thetam dmd",
    "peak wave direction": "vped dirp dp pwd thetap th1p wavedp dirpw",
    "mean wave direction to?": "thq",  # MET Norway's wave model gives the way the waves go
    "peak wave direction to?": "pdir",
    "wind speed": "wspd ws wsp wnd ff velv",
    "wind direction": "wdir wd wnddir dd dirv",
    "current speed": "hcsp cspd",
    "current direction": "hcdt cdir",
    "wind east": "uwnd ugrd wspe",
    "wind north": "vwnd vgrd wspn",
    "current east": "uo ucur ewct",
    "current north": "vo vcur nsct",
    "east": "u x",
    "north": "v y",
    "height": "ht",
    "third": "third",
    "from": "comingfrom",
    "to": "goingto",
    "part": "ww sw sw1 sw2 sw3 shww shts swp wwh wwp",
    "part direction": "mdww mdts swd wwd",
    "flag": "qc qf",
    "other": "hmax tmax gst sd h110 hrms rms",
    "": "of the at in and up down de du des la le les d l del dell della di da das do dos der van het en por a au m",
}
# Wordings whose parts would mislead, replaced in this order.
_PHRASES = {
    r"\b(combined )?wind (waves? |sea )?(and )?swell( waves?)?\b|\bsea and swell\b": "wave",
    r"\btotal sea\b|\bsea state\b|\bmer totale\b|\bmoto ondoso\b|\bagitacao maritima\b": "wave",
    r"\bsea surface\b": "",
    r"\bwind ?waves?\b|\bmer du vent\b|\bmar de (viento|vento|fondo)\b|\bwind ?see\b|\bvind ?sjo\b": "swell",
    r"\b(sea ?)?water(?= (speed|velocity|[xy] velocity|to direction))": "current",
    r"\b(at )?(variance )?spectral (density )?maximum\b": "peak",
    r"\b([ht]) ?1 (3|10)(d?)\b": r"\g<1>1\2\3",
    r"(?<=\w )[adl]$": "0",  # at the end it is a sensor's letter, not a small word
    r"\btz tm\b": "tz",
    r"\b(oppervlaktewater|domein|golffrequentie tussen \d+ en \d+ mhz)\b": "",  # Rijkswaterstaat
    r"\bh (s|m0|mo|sig)\b": r"h\1",
    r"\bt (p|z|e|m02|02|peak)\b": r"t\1",
    r"\bt ?m (1 ?0|0 2)\b": lambda found: "tm" + found[1].replace(" ", ""),
    r"\bhighest (one )?third\b": "third",
    r"\b(coming from|from(?= dir| which| where| of |$)|procedencia|proced|provenance|provenienza)\b": "comingfrom",
    r"\b(going to|towards?|to(?= dir| which| where| of |$)|propagation|propagacion|prop)\b": "goingto",
    r"\b(u|v)(\d{1,3})m?\b|\b(\d{2,3})(u|v)\b": lambda found: (
        f"wind {found[1] or found[4]} {found[2] or found[3]}m"
    ),
    r"\b(?:w|si|ws|ff|wspd)(\d{2,3})m?\b|\b(\d{2,3})si\b": lambda found: f"ws {found[1] or found[2]}m",
    r"\b(?:d|wd|dd|wdir)(\d{2,3})m?\b": r"wd \1m",
    r"\b(wind|speed|windspeed|dir|direction)(\d{1,3})m?\b": r"\1 \2m",
    r"\b\d+ ?(min|minute|minutes|h|hr|hour)\b": "",  # the time over which a mean was taken
}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "ł": "l", "θ": "theta", "⁄": "/"})
_HEIGHT = re.compile(r"\b(\d{1,3}) ?(?:m|meters?|metres?)\b")
_LONGEST_WORD = 40

_BY_WORD = {word: frozenset(ideas.split()) for ideas, words in _WORDS.items() for word in words.split()}
_BY_CODE = {code: frozenset(ideas.split()) for ideas, codes in _CODES.items() for code in codes.split()}


class ParsedHeading(NamedTuple):
    ideas: frozenset[str]
    unknown: tuple[str, ...]  # the words that mean nothing here
    height: float | None  # metres


def without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation, one space apart."""
    return " ".join(re.findall(r"[^\W_]+", without_accents(text).casefold().translate(_LETTERS)))


@lru_cache(maxsize=4096)
def parse(text: str) -> ParsedHeading:
    whole = _parse_words(plain(text))
    if not whole.unknown:
        return whole
    camel_case = _parse_words(plain(re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", text)))
    return camel_case if camel_case.ideas > whole.ideas else whole


def _parse_words(text: str) -> ParsedHeading:
    for pattern, replacement in _PHRASES.items():
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    height = _HEIGHT.search(text)
    ideas: set[str] = set()
    unknown = []
    for word in _HEIGHT.sub("", text).split():
        found = _BY_CODE[word] if word in _BY_CODE else _compound(word)
        if found is None:
            unknown.append(word)
        else:
            ideas |= found
    if height is None and "wind" in ideas and len(unknown) == 1 and unknown[0].isdecimal():
        return ParsedHeading(frozenset(ideas), (), float(unknown[0]))
    return ParsedHeading(frozenset(ideas), tuple(unknown), float(height[1]) if height else None)


@lru_cache(maxsize=4096)
def _compound(word: str) -> frozenset[str] | None:
    """The ideas of a word that is wholly made of known ones."""
    if word in _BY_WORD:
        return _BY_WORD[word]
    if len(word) > _LONGEST_WORD:
        return None
    for cut in range(len(word) - 3, 2, -1):
        if word[:cut] in _BY_WORD and (rest := _compound(word[cut:])) is not None:
            ideas = _BY_WORD[word[:cut]] | rest
            return ideas | {"part"} if {"wind", "wave"} <= ideas else ideas
    return None
