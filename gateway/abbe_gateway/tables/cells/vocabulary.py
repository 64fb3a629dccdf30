"""The words of headings and labels in English, German, French and Spanish, as concepts.

A heading is parsed from these, never looked up whole. A word may be a compound of several, as
"Standardmessunsicherheit" and "StdUnc" are, and may stand for several concepts, joined by +.
"""

import unicodedata

from abbe_gateway.tables.cells.remembering import remembering_short_texts

_WORDS = {
    # Uncertainties
    "uncertainty": "uncertainty uncertainties unc uncert uncertain unsicherheit unsicherheiten "
    "unsich incertitude incertitudes incertidumbre incertidumbres incertezza incerteza",
    "standard": "standard std stand estandar tipica tipo típico padrão",
    "expanded": "expanded exp expand extended erweitert erweiterte erweiterter erw élargie élargi "
    "expandida estesa",
    "combined": "combined comb kombiniert kombinierte kombinierter komb composée combinée combiné "
    "combinada composta rss quadrature resultant resulting",
    "relative": "relative rel relativ relativa relatif fractional",
    "absolute": "absolute abs absolut absolue absoluta",
    "type": "type typ",
    "contribution": "contribution contributions contrib contr beitrag beiträge contribución aporte "
    "contributo",
    "variance": "variance variances var varianz varianzen varianza varianzas",
    "square": "square squared squares quadrat quadrate quadratisch quadratische carré carrés "
    "quadratique cuadrado cuadrados cuadrática root wurzel racine raíz",
    "sensitivity": "sensitivity sensitivities sens sensitivität empfindlichkeit sensibilité "
    "sensibilidad sensibilità sensibilidade",
    "coefficient": "coefficient coefficients coeff coef koeffizient koeff coeficiente coefficiente",
    "factor": "factor faktor facteur fattore multiplier",
    "coverage": "coverage erweiterung überdeckung élargissement couverture cobertura copertura",
    "confidence": "confidence vertrauen konfidenz confiance confianza",
    "probability": "probability prob wahrscheinlichkeit probabilité probabilidad",
    "divisor": "divisor divisors div divider teiler diviseur divisore",
    "distribution": "distribution distributions dist distr distrib pdf verteilung loi distribución "
    "distribuzione distribuição",
    "freedom": "freedom dof freiheit liberté libertad libertà ddl gdl",
    "degree": "degree degrees deg grad grade degré degrés grado grados gradi",
    "effective": "effective effektiv effektive effektiver effectif effectifs efectivos",
    "limit": "limit limits bound bounds grenze grenzen grenz limite limites límite límites",
    "half": "half semi halb halbe demi",
    "width": "width range interval span breite weite spanne intervall bereich largeur étendue "
    "intervalle intervalo ancho amplitud rango",
    "tolerance": "tolerance toleranz tolérance tolerancia",
    "share": "share index percent percentage proportion significance rank ranking anteil prozent "
    "pourcentage poids porcentaje peso weight weights gewicht",
    "correlation": "correlation korrelation corrélation correlación",
    "unit": "unit units einheit einheiten unité unités unidad unidades",
    # What a row or a column is of
    "source": "source sources origin cause contributor influence influences effect quelle einfluss "
    "ursache origine fuente fuentes origen influencia sorgente fonte",
    "component": "component components komponente composante composantes componente componentes",
    "quantity": "quantity quantities variable größe größen grandeur grandeurs magnitud grandezza",
    "input": "input eingang entrée entrada",
    "name": "name names label labels bezeichnung benennung nom nombre",
    "description": "description beschreibung descripción",
    "symbol": "symbol formelzeichen symbole símbolo",
    "lab": "lab labs laboratory laboratories participant participants institute institution nmi "
    "labor labore laboratorium teilnehmer institut laboratoire laboratoires laboratorio "
    "laboratorios participante participantes",
    "code": "code codes id kennung código acronym",
    "artefact": "artefact artifact gauge gage artefakt prüfling lehre étalon patrón artefacto",
    "item": "item",
    "sample": "sample object specimen probe objekt objet échantillon muestra",
    "measurand": "measurand measurands messgröße mesurande mensurando",
    "parameter": "parameter characteristic feature analyte merkmal paramètre parámetro",
    "section": "section schnitt sección",
    "position": "position pos point size messpunkt stelle punkt punto posición",
    # Values
    "value": "value values wert werte valeur valeurs valor valores valore magnitude spec",
    "estimate": "estimate estimates estimated best schätz schätzung estimation estimée estimación "
    "estimado stima",
    "result": "result results ergebnis ergebnisse resultat résultat résultats resultado resultados",
    "measured": "measured measurement measurements meas reported submitted corrected final reading "
    "mess gemessen "
    "gemessener gemessene messung mesure mesuré mesurée mesurage medido medida medición",
    "dimension": "diameter length angle pitch thickness height roundness mass durchmesser länge "
    "winkel steigung maß diamètre longueur diámetro longitud ángulo",
    "deviation": "deviation deviations dev error bias abweichung fehler écart erreur desviación",
    "difference": "difference diff differenz différence diferencia equivalence doe äquivalenz",
    "nominal": "nominal nenn soll nominale",
    "reference": "reference ref referenz bezug référence referencia",
    "reference+value": "kcrv scrv srcv crv",
    "assigned": "assigned consensus certified zugewiesener zugewiesen konsens assignée asignado "
    "consenso",
    "mean": "mean means average avg median mittel median moyenne médiane media promedio mediana",
    "weighted": "weighted arithmetic robust unweighted gewichtet gewichteter gewichtetes pondérée "
    "ponderada ponderado",
    "total": "total totals sum summation overall gesamt summe insgesamt somme totale suma global "
    "globale",
    "subtotal": "subtotal zwischensumme",
    "statistic": "birge chi ratio stdev stddev minimum maximum min max count anzahl",
    "score": "score scores zeta normalised normalized normiert normierte normierter normalisé "
    "normalisée normalizado normalizada",
    # Settings of a comparison
    "include": "include included incl inclusion use used contributes contributing contribute "
    "einbezogen einbeziehen berücksichtigt verwendet inclus inclure retenu incluido incluir",
    "exclude": "exclude excluded excl exclusion outlier omit omitted withdrawn rejected "
    "ausgeschlossen ausreißer exclu exclure excluido excluir",
    "not": "not non nicht",
    "date": "date datum fecha",
    "loop": "loop petal schleife boucle",
    "estimator": "estimator",
    "repeatability": "repeatability",
    "instability": "instability",
    "claimed": "claimed claim cmc",
    "sigma": "sigma",
    "link": "link",
    "number": "number num no nr nummer numéro número row line",
    "note": "note notes remark remarks comment comments status basis method evaluation year page "
    "country operator serial certificate customer author prepared approved checked signature "
    "version revision bemerkung bemerkungen anmerkung kommentar hinweis land remarque remarques "
    "commentaire pays observaciones comentario nota país",
    "": "of the for from to at in on by and or with per each equal its level der die des den "
    "für von zur zum im und niveau de du la le les et del el los las yes all without",
}
_LINKS = ("s", "of")
"""What may stand between the parts of a compound."""
_SHORTEST_PART = 3
_LONGEST_WORD = 40


def folded(word: str) -> str:
    """In lower case, with no accents."""
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _spellings(word: str) -> set[str]:
    """German may write ö as oe."""
    return {folded(word), folded(word.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue"))}


_CONCEPTS = {
    spelling: frozenset(concepts.split("+")) - {""}
    for concepts, words in _WORDS.items()
    for word in words.split()
    for spelling in _spellings(word)
}


@remembering_short_texts
def concepts_of(word: str) -> frozenset[str] | None:
    """None for a word that is not known, and no concept for one like "of"."""
    if len(word) > _LONGEST_WORD:
        return None
    word = folded(word)
    return _CONCEPTS[word] if word in _CONCEPTS else _of_compound(word)


@remembering_short_texts
def _of_compound(word: str) -> frozenset[str] | None:
    for end in range(len(word), _SHORTEST_PART - 1, -1):
        first, rest = _CONCEPTS.get(word[:end]), word[end:]
        if not first:
            continue
        if not rest:
            return first
        for others in dict.fromkeys([rest, *map(rest.removeprefix, _LINKS)]):
            if found := _of_compound(others):
                return first | found
    return None
