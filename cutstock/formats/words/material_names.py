"""Whether a text names what pieces are cut from: a profile, a cross-section, a wood, a metal or a grade."""

import re

from cutstock.formats.words.vocabulary import any_of, words_of

_LONGEST = 80
_STANDARD_PROFILE = re.compile(
    r"(?:ipe|ipn|he[abm]|up[ne]|unp|[rsc]hs|hss|pfc|[ø⌀]) ?\d|(?:u[bc]|fl|[lwc]) ?[\d.]+ ?[x×*] ?\d", re.I
)
_SHAPE = any_of(
    "tube tubing pipe angle channel flat_bar round_bar square_bar rebar *rohr flachstahl rundstahl "
    "winkelstahl vierkantstahl kantholz corniere tubo pletina angolare buis koker hoeklijn cantoneira "
    "rura katownik plaskownik ceownik"
)
# `Flat 2` is a dwelling and `Box 3` a parcel, so these count only with a cross-section.
_EVERYDAY_SHAPE = any_of("flat square box bar flach winkel vierkant plat angulo piatto strip")
_SECTION = re.compile(
    r"(?:.*: )?[a-z]{0,3} ?\d[\d.,/ -]*(?:[x×*] ?\d[\d.,/ -]*){1,2}(?:mm)?|w|hss|[rsc]hs", re.I
)
_ANY_SECTION = re.compile(r"[\d.,/]*\d\"?(?: ?[x×*] ?[\d.,/]*\d\"?)+(?: ?mm)?", re.I)
_SUBSTANCE = any_of(
    "oak ash beech birch cedar cherry fir larch mahogany maple meranti pine poplar redwood sapele spruce "
    "teak walnut douglas spf hardwood softwood glulam lvl mdf pvc upvc steel stainless inox alu aluminium "
    "aluminum brass copper eiche esche buche birke fichte kiefer larche tanne ahorn nussbaum kvh bsh stahl "
    "edelstahl messing kupfer chene hetre frene sapin pin meleze noyer acier laiton cuivre roble haya pino "
    "nogal acero aluminio rovere faggio abete larice acciaio alluminio eiken beuken vuren grenen staal rvs "
    "carvalho pinho pinus aco dab buk sosna swierk modrzew jesion stal s235* s275* s355* c16 c24"
)
_QUALIFIER = any_of(
    "white red black yellow hard soft european american western treated mild galvanised galvanized solid"
)


def names_profile(text: str) -> bool:
    """`IPE200`, `Tube 40x40x3`, or `Angle 50`, although that may be the fiftieth angle."""
    text = text[:_LONGEST]
    if not re.search(r"\d", text):
        return False
    words = words_of(text)
    with_section = mentions_section(text) and _EVERYDAY_SHAPE.search(words)
    return bool(_STANDARD_PROFILE.match(text) or _SHAPE.search(words) or with_section)


def names_section(text: str) -> bool:
    """`2x4` or `W12X26`."""
    return bool(_SECTION.fullmatch(text[:_LONGEST]))


def mentions_section(text: str) -> bool:
    """`Leg 40x40`."""
    return bool(_ANY_SECTION.search(text[:_LONGEST]))


def names_substance(text: str) -> bool:
    """`Larch`, `White oak 40x60` or `S355`, but not `Oak door` or `oak 950`."""
    words = words_of(_ANY_SECTION.sub(" ", text[:_LONGEST]))
    return bool(_SUBSTANCE.search(words)) and not _QUALIFIER.sub("", _SUBSTANCE.sub("", words)).strip()


def names_material(text: str) -> bool:
    """Whether the text is a material wherever it stands, and so no piece's name."""
    text = text[:_LONGEST]
    is_profile = _STANDARD_PROFILE.match(text) or (mentions_section(text) and names_profile(text))
    return bool(is_profile) or names_substance(text)
