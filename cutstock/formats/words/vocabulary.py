"""What a column header means, in English, German, French, Spanish, Italian, Dutch, Portuguese and Polish.

Words are listed without accents. A `*` stands for the rest of a word, as in German and Dutch compounds.
"""

import re
import unicodedata
from typing import NamedTuple

from cutstock.formats.words.measures import FEET_AND_INCHES, tidy, unit_named


def any_of(words: str) -> re.Pattern[str]:
    """A pattern for any of these words in what `words_of` gives. A `_` joins the words of a phrase."""
    choices = "|".join(word.replace("*", "[a-z]*").replace("_", " ") for word in words.split())
    return re.compile(rf"\b(?:{choices})\b")


_LENGTH = any_of(
    "*length* len lgth lng lg lenght *lange *langen *laenge longueur* long longitud* largo lunghezz* lungh "
    "lung *lengte* comprimento* compr comp dlugos* dl dlug zuschnitt zuschnittmass zaagmaat c_unit* g_l"
)
_WIDTH = any_of("*width* *breite* largeur* laize* ancho* anchura larghezz* *breedte* largura* szerokos* szer")
_SIZE = any_of("size* mass masse_mm grosse taille medida* tamano misura formato maat tamanho wymiar* rozmiar")
_RAW = any_of(
    "raw rough gross cut cutting saw blank roh* zuschnitt* schnitt* sage* brut* debit coupe corte grezz* "
    "lord* taglio ruw* zaag* ciecia surow*"
)
_FINISHED = any_of("finish* final* net nett* neto neta fertig* fini* acabad* terminad* afgewerkt* gotow*")
_TOTAL = any_of(
    "total* tot ttl sum summe* gesamt* ges cumul* extended ext totaal* totais somma suma soma razem "
    "calk calkowit* laczn* ogolem complessiv*"
)
_STOCK = any_of("stock* lager* stangen* handels* parent master jumbo voorraad* estoque magazyn* handlow*")
_ON_HAND = any_of("on_hand avail* *bestand verfugbar disponib* disponivel existencia* giacenza dostepn* stan")
_LEFT_OVER = any_of("waste scrap offcut* remain* rest* verschnitt* chute* toler* allowance kerf trim lap")
_QUANTITY = any_of(
    "quantit* qty qnty qnt quant quan count counts amount demand* copies *anzahl anz *menge bedarf qte qt "
    "nombre_de nb nbre cantidad* cant ctd qta q_ta aant aantal* hoeveelheid quantidade* qtd qtde "
    "ilosc liczba stuckzahl stueckzahl no_off"
)
_PIECES = any_of(
    "pcs pces pieces stuck stueck stk stck piezas pzas unidades uds pezzi pz stuks pecas szt sztuk*"
)
_ROLLS = any_of("rolls reels coils rollen bobines bobinas rollos bobine rotoli rolos rolki rolek")
_COUNTED = any_of("bars parts cuts items units each ordered required reqd req needed teile barres barras")
_NUMBER = any_of("no nos nr num number nummer numero numer n")
_EACH = any_of("each per je pro par por")
_MEMBERS = any_of("mbrs members memb assemblies elements sets")
_MAX = any_of("max maxi maxim* maks* massim* hochst* limit* up_to")
_MIN = any_of("min mini minim* mindest*")
_PRICE = any_of("price* cost* *preis kosten prix cout precio* prezzo *prijs preco custo cena koszt")
_FIGURE = any_of(
    "weight* wt kg lb lbs tons tonnes tonnen tonnage *gewicht masse poids peso waga masa ciezar area *flache "
    "surface superficie volum* angle* winkel angulo angolo hoek percent"
)
_MATERIAL = any_of(
    "material* matl mat werkstoff* materia* matiere grade* *gute *guete qualit* nuance calidad kwaliteit "
    "qualidade gatunek alloy species holzart essence houtsoort *sorte gsm grammage grammatur gramaje "
    "grammatura gramagem gramatura basis_weight flachengewicht steel stahl acier acero acciaio staal aco "
    "stal lumber timber wood holz hout bois madera legno madeira drewno film substrate"
)
_PROFILE = any_of(
    "profil* profiel* perfil* *section querschnitt seccion sezione doorsnede secao seccao przekroj diam* dia "
    "*durchmesser srednica bitola bar_size type_and_size type_size rebar_size bar_type ds ha od nps dn "
    "b_h bxh b_x_h"
)
_CROSS_SECTION = any_of(
    "thick* thk gauge caliper height depth *dicke starke hohe epaisseur hauteur espesor grosor spessore "
    "dikte hoogte espessura grubosc colour color farbe couleur colore kleur cor kolor ral finish "
    "acabado finitura acabamento finition micron* altezza altura alto wysokosc"
)
_HEIGHT = any_of("height hohe hauteur hoogte altezza altura alto wysokosc")
_WALL = any_of("wall wand wandstarke wanddicke wanddikte sch schedule")
_ARTICLE = any_of("artikelnr artikelnummer artikel_nr art_nr art_no article_no article_number sku stock_code")
_BULK_UNIT = any_of("kg kgs t to mt ton tons tonne tonnes tonnen lb lbs lm lfm lf")
_DESCRIPTION = any_of("descri* desc beschreibung omschrijving beschrijving opis")
_NAME = any_of(
    "label* name names designa* bez bezeichnung benennung nom libelle etiquet* nombre nome etichetta "
    "denomina* naam benaming nazwa etykieta"
)
_MARK = any_of(
    "mark* part piece item pos posi* posnr ref refer* tag id code teil bauteil artikel* repere pieza marca "
    "pezzo cod codice codigo merk onderdeel peca pozycja poz element member order customer auftrag* kunde "
    "client* commande pedido ordine klant klient zamowienie lp"
)
_TOTAL_ROW = any_of(
    "total totals totale totales totaal totali totais subtotal* subtotaal sub_total* grand_total sous_total "
    "sum summe zwischensumme gesamtsumme gesamt insgesamt ubertrag somme suma somma soma razem "
    "ogolem lacznie ergebnis gesamtergebnis eindtotaal"
)
_FOOTER = any_of(
    "page seite blatt pagina strona sheet printed created generated exported date datum fecha data note "
    "notes continued fortsetzung gedruckt erstellt imprime checked signed"
)
_STOCK_LIST = any_of("stock stocks offcuts inventory lager lagerbestand voorraad estoque magazzino magazyn")
_UNIT = any_of("unit uom me mengeneinheit length_unit einheit unite unidad unita eenheid unidade jednostka")
_ENABLED = any_of("enabled active include")
_OFF = any_of("false no n 0 falsch nein faux non falso nee nie")
_WOUND = any_of("roll_length reel_length coil_length run_length web_length lauflange rollenlange")
_SECTION_HEADER = any_of("type typ tipo shape stock board nominal dimension* abmessung* kopmaat afmeting*")
_UNIT_NOTE = re.compile(
    r"\b(?:dimensions?|lengths?|sizes|measurements|units?|masse|langen|einheit|cotes|longueurs|medidas|misure"
    r"|maten|wymiary)(?: are| sind)?(?: in| en| em| w)? (\w+)$"
)
_RUNS = {
    "underrun": any_of("under underrun* unterlieferung minderlieferung"),
    "overrun": any_of("over overs overrun* uberlieferung mehrlieferung"),
    "tolerance": any_of("tol *toleran* tolleranza"),
}
_LETTERS = str.maketrans(
    {"ł": "l", "ß": "ss", "ø": " dia ", "⌀": " dia ", "φ": " dia ", "#": " no ", "°": "o", "%": " percent "}
)
_ACCENT = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)")
_LONGEST_HEADER = 80


class Heading(NamedTuple):
    """A column's role. Of several columns with one role, the highest rank is read."""

    role: str | None
    rank: int = 1
    unit: str | None = None


def words_of(text: str) -> str:
    """Lower-case words with no accents or punctuation: `Länge_roh` gives `lange roh`."""
    text = _WORD_BREAK.sub(" ", text[:_LONGEST_HEADER])
    letters = unicodedata.normalize("NFKD", tidy(text).translate(_LETTERS))
    return " ".join(_WORD.findall(_ACCENT.sub("", letters)))


def unit_in(text: str) -> str | None:
    """The unit that a header names, as in `Length (mm)`, `length_in` or `Länge in cm`."""
    words = re.sub(r"(?<=length)(?=[mc]m\b)", " ", words_of(text)).split()
    # "in" is a unit only where nothing but a closing bracket or the end can follow it.
    inches = words[-1:] == ["in"] or re.search(r'[(\[]\s*(?:in\.?|")\s*[)\]]', tidy(text[:_LONGEST_HEADER]))
    units = {unit_named(word) for word in words if word != "in"} - {None} | ({"in"} if inches else set())
    if units == {"ft", "in"}:
        return FEET_AND_INCHES
    return units.pop() if len(units) == 1 else None


def classify(text: str) -> Heading:
    """What a header cell says that its column holds."""
    if len(text) > _LONGEST_HEADER or re.search(r"[:=]\s*[^\s(\[]|[;|\t]", text):
        return Heading(None)  # a sentence, a title's "Stock length: 6000", or a row split in the wrong way
    words, unit = words_of(text), unit_in(text)
    if _UNIT.fullmatch(words) or _ENABLED.fullmatch(words):
        return Heading("unit" if _UNIT.fullmatch(words) else "enabled")
    if unit and re.fullmatch(r"[bhwt] \w+", words):
        return Heading("cross_section", 1, unit)
    role, rank = _size_role(words) or _count_role(words) or _other_role(words, unit)
    return Heading(role, rank, unit)


def _size_role(words: str) -> tuple[str | None, int] | None:
    if _PRICE.search(words):
        return ("figure" if _TOTAL.search(words) or _FIGURE.search(words) else "price"), 1
    length, width = _LENGTH.search(words) or words.split()[:1] == ["l"], _WIDTH.search(words)
    if not length and not width:
        return None
    if _QUANTITY.search(words) or re.search(r"\b(?:no|number) of\b", words):
        return ("quantity", 1) if words.endswith("lengths") else (None, 1)
    if _TOTAL.search(words):
        return "total", 1
    if any(kind.search(words) for kind in (_FIGURE, _LEFT_OVER, _MAX, _MIN)):
        return ("stock_length" if re.search("offcut|rest|chute", words) else "figure"), 1
    if _STOCK.search(words):
        return "stock_length", 2
    return "length" if length else "width", 3 if _RAW.search(words) else 1 if _FINISHED.search(words) else 2


def _count_role(words: str) -> tuple[str, int] | None:
    if _FIGURE.search(words) or _LEFT_OVER.search(words):
        return None
    number, pieces = _NUMBER.search(words), _PIECES.search(words)
    counts = _QUANTITY.search(words) or (number and (_COUNTED.search(words) or _TOTAL.search(words)))
    counts = counts or pieces or _ROLLS.search(words)
    if _MAX.search(words) and (counts or " " not in words or "piece" in words):
        return ("max_pieces" if pieces or "piece" in words or _EACH.search(words) else "max_quantity"), 1
    if _MIN.search(words) and (counts or " " not in words):
        return "min_quantity", 1
    if _ON_HAND.search(words) or (_STOCK.search(words) and (counts or " " not in words.removeprefix("in "))):
        return "on_hand", 1
    if _MEMBERS.search(words) and (counts or number) and not _EACH.search(words):
        return "members", 1
    if not counts:
        return ("quantity", 1) if words in ("ordered", "required", "needed", "units", "bars", "q") else None
    if _TOTAL.search(words):
        return "total_quantity", 1
    if _EACH.search(words):
        return "each", 1
    return "quantity", 2 if _QUANTITY.search(words) or pieces else 1


def _other_role(words: str, unit: str | None) -> tuple[str | None, int]:
    if _PROFILE.search(words):
        return "material", 2
    if _MATERIAL.search(words) and (re.search("basis|flachengewicht", words) or not _FIGURE.search(words)):
        return "material", 1
    if _FIGURE.search(words) or _TOTAL.search(words):
        return "figure", 1
    if _CROSS_SECTION.search(words):
        return "cross_section", 1
    if _SIZE.search(words) or (unit and " " not in words.removeprefix("dimension ")):
        return "size", 1
    if _NAME.search(words):
        return "label", 3 if _MARK.search(words) or " " in words else 4
    if _DESCRIPTION.search(words):
        return "description", 1
    if _MARK.search(words):
        return "label", 3 if "mark" in words else 1 if _NUMBER.search(words) else 2
    return ("number" if _NUMBER.fullmatch(words) else None), 1


def counts_rolls(header: str) -> bool:
    return bool(_ROLLS.search(words_of(header)))


def counts_sets(header: str) -> bool:
    return words_of(header) in ("units", "sets", "kits", "assemblies")


def names_wound_length(header: str) -> bool:
    """Whether this is the length of the web on a roll, which a slitter does not cut."""
    return bool(_WOUND.search(words_of(header)))


def may_head_sections(header: str) -> bool:
    """Whether this is a vague header, such as `Type`, under which `2x4` is a cross-section."""
    return bool(_SECTION_HEADER.search(words_of(header)))


def names_wall(header: str) -> bool:
    return bool(_WALL.search(words_of(header)))


def names_height(header: str) -> bool:
    return bool(_HEIGHT.search(words_of(header)))


def names_article(header: str) -> bool:
    return bool(_ARTICLE.search(words_of(header)))


def ends_in_bulk_unit(text: str) -> bool:
    """Whether the last word is a unit of weight or of running length, such as `t` or `lm`."""
    return bool(_BULK_UNIT.fullmatch(words_of(text).rpartition(" ")[2]))


def unit_in_note(text: str) -> str | None:
    """The unit in a title or footer such as `All dimensions in cm`."""
    match = _UNIT_NOTE.search(words_of(text))
    return unit_named(match[1]) if match else None


def run_role(header: str) -> str | None:
    """`underrun`, `overrun` or `tolerance`, for a header that may give one of the quantity."""
    words = words_of(header)
    if any(other.search(words) for other in (_LENGTH, _WIDTH, _MATERIAL, _CROSS_SECTION)):
        return None
    roles = [role for role, pattern in _RUNS.items() if pattern.search(words)]
    return "tolerance" if roles[:2] == ["underrun", "overrun"] else next(iter(roles), None)


def names_quantity(header: str) -> bool:
    return bool(_QUANTITY.search(words_of(header)))


def names_stock(text: str) -> bool:
    """Whether a sheet's name or a heading is one such as `Stock` or `Available offcuts`."""
    words = words_of(text).split()
    return len(words) <= 3 and all(map(str.isalpha, words)) and bool(_STOCK_LIST.search(" ".join(words)))


def is_off(text: str) -> bool:
    return bool(_OFF.fullmatch(text.casefold()))


def total_word(text: str) -> str | None:
    """`alone` for a cell such as `Subtotal:`, and `among others` for one such as `Total IPE200`."""
    words = words_of(text)
    return ("alone" if _TOTAL_ROW.fullmatch(words) else "among others") if _TOTAL_ROW.search(words) else None


def is_footer(text: str) -> bool:
    """Whether the text starts with a word such as `Page` or `Printed`."""
    return bool(_FOOTER.match(words_of(text)))
