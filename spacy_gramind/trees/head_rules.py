"""Which child heads a phrase, in each treebank that we know. A tree's tags tell whose it is."""

from typing import NamedTuple


class HeadRule(NamedTuple):
    """Try each group of labels in turn, scanning the children from one side."""

    from_left: bool
    groups: tuple[frozenset[str], ...]


def _rule(side: str, groups: str) -> HeadRule:
    return HeadRule(side == "left", tuple(frozenset(g.split()) for g in groups.split(">")))


VERBS = "VBD VBZ VBP VB VBN VBG VERB"
NOUNS = "NN NNS NNP NNPS NX NOUN PROPN"
_NOMINAL = _rule("right", f"{NOUNS} > NP > NML PRP PRON > CD QP $ > JJ JJR JJS ADJP > DT")
_CLAUSE = _rule("left", f"VP > {VERBS} MD AUX > S SINV SQ SBARQ > SBAR > ADJP > NP")
ANY = _rule(
    "left", f"{VERBS} MD AUX > IN TO ADP > {NOUNS} PRP PRON > JJ JJR JJS ADJ > CD NUM > RB ADV"
)
_PENN = {
    "NP": _NOMINAL,
    "NML": _NOMINAL,
    "NX": _NOMINAL,
    "NAC": _NOMINAL,
    "WHNP": _rule("right", f"{NOUNS} > WHNP NP > WP WDT WP$"),
    "VP": _rule("left", f"{VERBS} MD AUX TO > VP > ADJP JJ > NP"),
    "S": _CLAUSE,
    "SINV": _CLAUSE,
    "SQ": _rule("left", f"{VERBS} MD AUX > VP > SQ"),
    "SBARQ": _rule("left", "SQ > S SINV SBARQ > WHNP WHADVP"),
    "SBAR": _rule("left", "IN WHNP WHADVP WHPP WHADJP SCONJ > S SQ SINV SBAR"),
    "PP": _rule("left", "IN TO ADP > VBG VBN RP > PP"),
    "WHPP": _rule("left", "IN TO ADP"),
    "ADJP": _rule("right", f"JJ JJR JJS ADJ > VBN VBG > ADJP > {NOUNS} QP CD"),
    "WHADJP": _rule("right", "JJ ADJ ADJP > WRB"),
    "ADVP": _rule("right", "RB RBR RBS ADV > ADVP > IN JJ JJR"),
    "WHADVP": _rule("right", "WRB > RB"),
    "QP": _rule("right", "CD NUM > $ NN NNS"),
    "PRT": _rule("right", "RP"),
    "CONJP": _rule("right", "CC > IN RB"),
    "INTJ": _rule("left", "UH INTJ"),
    "FRAG": _rule("left", "S VP > NP > ADJP PP SBAR ADVP"),
}
# The German and Dutch tables follow those treebanks' head edges. Where a phrase has no such edge,
# its head is the first conjunct, or the word that opens the clause, as in Penn's table.
_GERMAN = {
    "NP": _rule("right", "NN > NE PN > PPER PRELS PRF PIS PDS PWS > CNP NM FM CARD > NP"),
    "PP": _rule("left", "APPR APPRART APPO > CAC > PROAV PWAV > APZR"),
    "AP": _rule("right", "ADJA ADJD > CAP AA > PIAT CARD NM > AP"),
    "S": _rule("left", "VVFIN VAFIN VMFIN VVIMP VAIMP > VP CVP > S CS"),
    "VP": _rule("right", "VZ VVIZU > VVINF VAINF VMINF > VVPP VAPP VMPP > CVP VP"),
    "AVP": _rule("right", "ADV PROAV PWAV > PTKNEG > AVP"),
    "VZ": _rule("right", "VVINF VAINF VMINF > CVP ADJA"),
    "AA": _rule("right", "ADJD"),
    **dict.fromkeys(("PN", "MPN", "NM", "CH"), _rule("right", "NE NN FM CARD")),
    **dict.fromkeys(
        ("CNP", "CS", "CAP", "CVP", "CPP", "CAVP", "CAC", "CVZ", "CO", "DL"),
        _rule("left", "NP PN NN NE S CS AP ADJA ADJD CARD VP VZ VVPP VVINF PP AVP APPR"),
    ),
}
_DUTCH = {
    "np": _rule("left", "n > mwu > ww > vnw > adj > tw spec > np conj"),
    "pp": _rule("left", "vz > mwu > bw spec > conj"),
    **dict.fromkeys(
        ("smain", "ssub", "sv1", "ppart", "inf", "ppres"), _rule("left", "ww > adj > conj")
    ),
    "ap": _rule("right", "adj > ww > bw > vnw mwu tw"),
    "advp": _rule("right", "bw > vnw > n mwu adj"),
    "detp": _rule("right", "tw > vnw > adj mwu lid"),
    **dict.fromkeys(("cp", "svan"), _rule("left", "vg vz mwu bw > ssub")),
    **dict.fromkeys(("ti", "oti", "ahi"), _rule("right", "vz mwu > inf ti")),
    **dict.fromkeys(("rel", "whrel", "whsub"), _rule("left", "vnw bw pp np ap > ssub")),
    "whq": _rule("left", "sv1"),
    "du": _rule("left", "smain sv1 whq conj du > np"),
    "conj": _rule("left", "smain ssub sv1 np n mwu spec vnw tw pp ap adj inf ti ppart ww cp rel"),
    "mwu": _rule("left", ""),
}
_FRENCH_VERBS = "V VS VIMP VINF VPP VPR"
_FRENCH = {
    "NP": _rule("left", "NC NPP PRO PROREL PROWH CLS > ET > NP > ADJ AP VPP > DET"),
    "PP": _rule("left", "P P+D P+PRO > PROREL > NP"),
    "VN": _rule("right", _FRENCH_VERBS),
    "AP": _rule("right", "ADJ VPP > ET NC > AP"),
    "AdP": _rule("right", "ADV ADVWH"),
    "COORD": _rule("left", "CC > NP PP AP VN Sint Ssub Srel VPinf VPpart AdP"),
    "Ssub": _rule("left", "CS > VN > Sint"),
    **dict.fromkeys(
        ("SENT", "Sint", "Srel", "VPinf", "VPpart"),
        _rule("left", f"VN > {_FRENCH_VERBS} > Sint VPinf VPpart Ssub > NP > AP PP"),
    ),
}
_INDONESIAN_VERBS = "VBI VBT VBP VBL"
_INDONESIAN = {
    **dict.fromkeys(("NP", "WHNP"), _rule("left", "NNO NNP PRN PRI NP > NUM QP > PRK")),
    "VP": _rule("left", f"{_INDONESIAN_VERBS} VP > ADJ ADJP > NP"),
    "PP": _rule("left", "PPO PP"),
    "CP": _rule("left", "CSN > VP S SINV ADJP"),
    "RPN": _rule("left", "PRR"),
    **dict.fromkeys(("ADJP", "WHADJP"), _rule("left", "ADJ ADJP")),
    **dict.fromkeys(("ADVP", "WHADVP"), _rule("right", "ADV ADVP")),
    "QP": _rule("left", "NUM QP > KUA"),
    **dict.fromkeys(
        ("S", "SINV", "SQ", "SBAR", "SBARQ", "FRAG", "PRN"),
        _rule("left", f"VP {_INDONESIAN_VERBS} > S SINV SQ > ADJP ADJ UCP > NP"),
    ),
    **dict.fromkeys(("UCP", "CONJP", "INTJ"), _rule("left", "")),
}
_JAPANESE = {
    **dict.fromkeys(
        ("NP", "NML", "CONJP", "PRN", "FRAG"),
        _rule("right", "N NPR PRO WPRO Q QN NUMCLP > NML > NP > IP PP"),
    ),
    "PP": _rule("right", "P"),
    "IP": _rule("right", "VB ADJI ADJN > AX > VB0 VB2 > IP > NP"),
    "CP": _rule("right", "P > IP CP"),
    "NUMCLP": _rule("right", "CL > NUM WNUM"),
    "ADVP": _rule("right", "ADV WADV ADJN ADJI"),
    **dict.fromkeys(("INTJP", "multi"), _rule("right", "INTJ IP")),
}


class HeadTable(NamedTuple):
    tags: frozenset[str]
    rules: dict[str, HeadRule]


def _table(tags: str, rules: dict[str, HeadRule]) -> HeadTable:
    return HeadTable(frozenset(tags.split()), rules)


#: Penn's table, which has the tags of Universal Dependencies too.
PENN = _table(
    f"""{VERBS} {NOUNS} MD TO IN DT PDT CC CD EX JJ JJR JJS PRP PRP$ POS RB RBR RBS RP UH WDT WP WP$
    WRB FW SYM HYPH , . : -LRB- -RRB- ADJ ADP ADV AUX CCONJ DET NUM PART PRON PUNCT SCONJ""",
    _PENN,
)
TABLES = (
    PENN,
    _table(
        """NN NE ART APPR APPRART ADJA ADJD ADV KON KOUS KOUI CARD FM PPER PPOSAT PRELS PRF PIS PIAT
        PDS PDAT PWS PWAV PROAV PTKZU PTKNEG PTKVZ VVFIN VAFIN VMFIN VVIMP VVINF VAINF VVPP
        $. $,""",
        _GERMAN,
    ),
    _table("n ww vz let lid vnw adj bw spec vg tw tsw", _DUTCH),
    _table(
        f"""{_FRENCH_VERBS} NC NPP DET P P+D PONCT ADJ ADV CC CS CLS CLO CLR PRO PROREL PROWH
        ADVWH ET""",
        _FRENCH,
    ),
    _table(
        f"""{_INDONESIAN_VERBS} NNO NNP PUN PPO ADV ADJ CCN CSN NUM ART PRR PRN PRK PRI TAME KUA
        NEG PAR""",
        _INDONESIAN,
    ),
    _table(
        "P N PU VB VB0 VB2 NPR AX AXD NUM CL PASS ADV ADJN ADJI CONJ D PRO NEG Q QN FN", _JAPANESE
    ),
)
