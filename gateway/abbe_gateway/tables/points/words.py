"""What the words of a heading or a label say, in English, German, French and Spanish."""

import re

from abbe_gateway.tables.cells.remembering import remembering_short_texts
from abbe_gateway.tables.cells.vocabulary import folded

AXES = ("x", "y", "z")
UNKNOWN = "unknown"

_WORDS = {
    "x": "x",
    "y": "y",
    "z": "z",
    "coordinate": "coordinate coordinates coord coords koordinate koordinaten coordonnée "
    "coordonnées coordenada coordenadas axis achse axe eje xyz",
    "measured": "measured meas actual act ist istwert gemessen mesuré mesurée réel medido medida "
    "real",
    "nominal": "nominal nom nominale soll sollwert nenn theoretical theo target cad design "
    "théorique teórico",
    "angle": "angle angles ang angular theta θ phi φ ϕ alpha α azimuth rotation winkel drehwinkel "
    "winkelposition winkelstellung angulaire ángulo deg degree degrees grad degré degrés grados",
    "position": "position positions pos distance dist length travel weg messweg länge abstand "
    "messposition longueur posición distancia longitud",
    "radius": "radius radii r rho ρ radien rayon radio",
    "deviation": "deviation deviations dev error residual runout roundness straightness delta δ "
    "dr δr abweichung abweichungen abw formabweichung rundheit rundheitsabweichung geradheit "
    "rundlauf écart écarts déviation circularité rectitude desviación desvío redondez rectitud",
    "value": "value values reading readings trace profile run measurement wert werte messwert "
    "messwerte messung spur profil valeur valeurs lecture valor valores lectura medición "
    "traza perfil",
    "height": "height höhe hauteur altura",
    "probe": "probe sensor indicator taster messuhr palpeur capteur palpador",
    "normal": "normal normals normale vector vektor direction nx ny nz",
    "name": "name label id no nr num number n index idx point points pt pnt sample count punkt "
    "punkte messpunkt nummer bezeichnung numéro punto puntos nombre número",
    "set": "feature element set section circle part level merkmal schnitt kreis ebene élément "
    "cercle elemento sección círculo",
    "unit": "unit units einheit einheiten unité unités unidad unidades",
    "other": "time timestamp date temperature temp force speed weight quality intensity status "
    "flag note notes comment remark tolerance tol uncertainty unc u sigma tip stylus zeit "
    "datum temperatur kraft bemerkung toleranz unsicherheit temps température incertitude "
    "tiempo fecha temperatura incertidumbre",
    "": "of the in en de du la der des del all are alle radial radiale polar form",
}
_CONCEPTS = {folded(word): concept for concept, words in _WORDS.items() for word in words.split()}
_WORD = re.compile(r"[^\W\d_]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")

_STATISTIC = re.compile(
    r"(?:mean|average|avg|median|min|max|minimum|maximum|range|sum|total|std|stdev|stddev|sd|sigma"
    r"|standard dev\w*|rms|count|number of \w+|nominal|diameter|radius|roundness|straightness"
    r"|flatness|form|mittel|mittelwert|summe|anzahl|spanne|spannweite|standardabw\w*|durchmesser"
    r"|rundheit|moyenne|somme|etendue|ecart.type|diametre|media|promedio|suma|minimo|maximo"
    r"|diametro|ron[tpvq]|str[tpvq]|flt[tpvq]|p-?v)(?:[ .:=(\[]\D*)?"
)
_CENTRE = re.compile(
    r"(?:cent(?:re|er|roid|ro|roide)|mitte|mittelpunkt|schwerpunkt|zentrum)(?:[ .:=(\[]\D*)?"
)


@remembering_short_texts
def concepts(text: str) -> frozenset[str]:
    """`X_nom` has x and nominal. A word that is not known gives `UNKNOWN`."""
    found: set[str] = set()
    for word in _WORD.findall(_CAMEL.sub(" ", text[:200].replace("º", "°"))):
        found.update(_of_word(folded(word)))
    return frozenset(found - {""})


def _of_word(word: str) -> list[str]:
    if word in _CONCEPTS:
        return [_CONCEPTS[word]]
    for axis, rest in ((word[:1], word[1:]), (word[-1:], word[:-1])):
        if axis in AXES and rest == "d":
            return [axis, "deviation"]
        if axis in AXES and rest in _CONCEPTS:
            return [axis, _CONCEPTS[rest]]
    if word == "d":
        return ["difference"]
    return [UNKNOWN]


def is_statistic(text: str) -> bool:
    """Whether a row's label names a figure that was computed from the points."""
    return bool(_STATISTIC.fullmatch(folded(text[:60])))


def is_centre(text: str) -> bool:
    return bool(_CENTRE.fullmatch(folded(text[:60])))
