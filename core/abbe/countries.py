"""The country codes that a digital certificate may carry."""

from abbe.errors import Violation
from abbe.schema.certificate import Certificate

_ISO_3166_1 = """
    AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR
    BS BT BV BW BY BZ CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ
    EC EE EG EH ER ES ET FI FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW
    GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN KP KR KW KY
    KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ MR MS MT MU MV
    MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW PY
    QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG
    TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS YE YT ZA ZM
    ZW
"""
CODES = frozenset(_ISO_3166_1.split())
_KOSOVO = "XK"
"""It has no code in the standard, and goes by this one from the range left to its users."""
_OFTEN_MEANT = {"UK": "GB", "EL": "GR"}


def unknown_countries(certificate: Certificate) -> list[Violation]:
    """Each country of a certificate that is stated, but is no code of ISO 3166-1."""
    faults = []
    for name in ("laboratory", "customer"):
        code = getattr(certificate, name).country
        if code not in CODES and code not in ("", _KOSOVO):
            mend = f"write {_OFTEN_MEANT[code]!r}" if code in _OFTEN_MEANT else "correct it"
            message = f"{code!r} is no country code of ISO 3166-1; {mend}"
            faults.append(Violation(f"{name}.country", message))
    return faults
