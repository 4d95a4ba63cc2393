"""The names and symbols that laboratories use, as they stand after `spelling.plain` and with no spaces or dashes.

English, German, Dutch, French, Spanish, Portuguese, Italian, Korean, Japanese and Chinese; and the commonest words of
Russian, Polish, Turkish, Indonesian, Vietnamese and Swedish.
"""

import re

_EPS = "(?:epsilon|eps|ep|e|strain)"
_SIG = "(?:sigma|sig|s)"
_DELTA = "(?:delta|d)"
SYMBOLS = {
    "axial_strain": f"{_EPS}(?:1|11|a|ax|axial|z|zz|y|yy|vert)|epsilon|eps|strain|axstrain",
    "volumetric_strain": f"{_EPS}(?:v|vol|p)|{_DELTA}v/vo?0?",
    "radial_strain": f"{_EPS}(?:3|33|r|rad|h|x|xx|lat)",
    "void_ratio": "e|e[0o]|e0.*|e[cif]|vr",
    "deviator": f"q|q(?:f|max|peak|dev)|{_SIG}(?:d|dev)|{_SIG}[1av](?:minus)?{_SIG}[3rh]f?|"
    f"{_DELTA}(?:sigma|sig)[1ad]?|dev",
    "half_deviator": f"t|tau|taumax|(?:q|{_SIG}1{_SIG}3)/2|maxshearstresst?",
    "centre_stress": f"s|{_SIG}1{_SIG}3/2|meanstresss",
    "sigma3": f"{_SIG}(?:3|33|r|rad|h|x|xx|c|cell|conf|3c|3f|30|r0|c0)|cp|pc|pcell|p0|cell",
    "sigma1": f"{_SIG}(?:1|11|a|ax|v|vert|z|zz|y|yy|1f)",
    "mean_stress": f"p|{_SIG}(?:m|oct)|pmean|pm",
    "excess_pore_pressure": f"{_DELTA}(?:u|uw|pwp|pw)|u(?:e|ex|exc|excess)|epwp|pexcess",
    "pore_pressure": "u|uw|uf|pw|pwp|pp|pwd",
    "back_pressure": "bp|ub|u0",
    "stress_ratio": "eta|(?:stressratio)?(?:eta)?q/p|stressratioeta",
    "principal_ratio": f"(?:stressratio|r)?{_SIG}[1a]/{_SIG}[3r]|obliquity",
    "friction_angle": "phi(?:p|f|peak|max)?",
    "displacement": f"{_DELTA}[hl]",
    "volume_change": f"{_DELTA}v(?:ol)?",
    "load": "f|fa",
    "stress": "sigma|sig",
    "test": "(?:(?:id|no|nr|n|name|nome|nombre|num|numero)(?:d[aeou]l?)?)?"
    "(?:test|specimen|sample|spec|experiment|run|series|versuchs?|proben?|probekorper|proef|monster|proefstuk|essai|"
    "eprouvette|echantillon|ensayo|probeta|muestra|ensaio|amostra|corpodeprova|prova|provino|campione|"
    "시험|실험|시료|공시체|시편|試験|供試体|[试試][样验]|試体)"
    "(?:id|no|nr|name|naam|num|number|nummer|ref|label|code|번호|명|番号|编号)?|(?:t|s|tx|exp|case|lab)?id|name|label|exp|case",
    "stage": "(?:test)?(?:stage|phase|fase|etapa|etape|stufe|단계)(?:number|no|nr|id|name)?",
}

_STRAIN = (
    "(?:strain|dehnung|dehn$|stauchung|verformung|rek|deform[a-z]*?|def|변형[률율]?|ひずみ|应变|"
    "деформаци[яи]|odkszta.cenie|regangan)"
)
STRESS = (
    "(?:stress|pressure|press|spannung|spg|druck|dr$|spanning|druk|contrainte|pression|tension|esfuerzo|presion|tensao|"
    "pressao|tensione|sforzo|pressione|응력|압력|압|応力|圧力|应力|压力|"
    "давление|напряжение|naprezenie|cisnienie|bas[i\u0131]nc|gerilme|tekanan|tegangan|apluc|ungsuat|tryck)"
)
_AXIAL = (
    "(?:axial|axiaal|assial|verti[ck]a+l|vert|축방향|축|연직|수직|軸|鉛直|轴向|竖向|垂直|"
    "осев|вертикальн|osiow|pionow|eksenel|aksial)"
)
_RADIAL = "(?:radia+l|lateral|horizonta+l|orizzontal|seiten|quer|횡방향|횡|측방|수평|반경방향|側方|径向)"
_VOLUME = "(?:volum|vol|체적|부피|体積|体积|体|объемн|objetosc|hacim)"
_PORE = (
    "pore(?!nzahl|nziffer|n?w[a-z]*vol)|pwp|water(?:over)?(?:spanning|druk)|interstiti|interstizi|intersticial|"
    "poro(?!s[ie][tdz]|wat)|поров|"
    "neutra|간극수압|공극수압|間隙水圧|孔隙水?压|孔压"
)


def _both(one: str, other: str) -> str:
    return f"{one}.{{0,14}}?{other}|{other}.{{0,14}}?{one}"


# The first that is found wins, so the narrower phrases come first.
PHRASES = {
    "void_ratio": "voids?ratio|porenzahl|porenziffer|poriengetal|indicedes?vides|(?:indice|relacion)de(?:vazios|vacios|"
    "poros|huecos)|indicedeivuoti|간극비|공극비|間隙比|孔隙比|"
    "коэф.{0,8}пористости|wskaznikporowatosci|boslukoran|angkapori|hesorong|^portal$",
    "principal_ratio": "principalstressratio|hauptspannungsverhaltnis|주응력비",
    "friction_angle": "frictionangle|angleof(?:internal)?friction|reibungswinkel|wrijvingshoek|angledefrottement|"
    "angulode(?:atrito|friccion|rozamiento)|마찰각",
    "excess_pore_pressure": _both("(?:exces|exceso|change|delta|과잉|過剰|超)", f"(?:{_PORE})")
    + "|porenwasseruberdruck|wateroverspanning|surpression|sovrapressione",
    "back_pressure": "backpres|gegendruck|sattigungsdruck|tegendruk|contrepression|contrapres|배압|背圧|反压",
    "pore_pressure": _PORE,
    "volumetric_strain": _both(_VOLUME, _STRAIN),
    "radial_strain": _both(_RADIAL, _STRAIN),
    "axial_strain": _both(_AXIAL, _STRAIN) + f"|^(?:{_STRAIN}|deformacion(?:unitaria)?|deformacaoespecifica)$",
    "deviator": "deviat(?!ion)|desvi[ao]|differenzspannung|spannungsdifferenz|(?:stress|principal)difference|"
    "differentialstress|devstress|축차|편차응력|주응력차|軸差|主応力差|偏差応力|偏差?应力|主应力差|轴差|"
    "девиатор|dewiator",
    "mean_stress": _both("(?:mean|mittler|gemiddeld|moyen|medi[ao]|isotrop|hydrostat|평균|등방|平均)", STRESS)
    + "|cambridgep",
    "sigma3": _both(
        f"(?:{_RADIAL}|cell?|zell|chamber|camara|celula|minor|consolidation|konsolidation|셀|최소주|conf|alla?round|"
        "всесторонн|боков|камер|komor|hucre)",
        STRESS,
    )
    + "|confin|구속|측압|拘束圧|側圧|围压|^[側侧]压$",
    "sigma1": _both(f"(?:{_AXIAL}|major|normal|applied|auflast|최대주|압밀|圧密|压密|固[结結]|垂直|正向)", STRESS),
    "volume_change": _both(_VOLUME, "(?:change|ae?nd(?:erung|$)|verandering|varia|cambio|변화|変化|变化)")
    + "|poren?w[a-z]*vol|backvol|burett?[ae]|waterexpelled|expelledwater|^water(?:out|volume)$|outflow|"
    "drain(?:ed|age)(?:vol|water)|배수량|排水量",
    "displacement": "displ|settlement|shortening|setzung|verschiebung|^(?:axial)?weg|zetting|verplaatsing|deplacement|"
    "tassement|desplazamiento|asentamiento|deslocamento|recalque|spostamento|변위|침하|変位|位移|沉[降陷]|沈[下陷]|变形量|"
    "^(?:ext(?:ernal)?)?(?:axial|vertical|ram|piston|actuator|crosshead)?(?:stroke|travel|movement|position|"
    "compression|deflection|lvdt|dial|extension)(?:gauge)?(?:reading)?1?$|^crosshead$|"
    "^(?:total)?(?:change(?:in|of)(?:height|length|thickness)|(?:height|length)change|hohenanderung)$|"
    "^(?:(?:kolben)?hub|course|carrera|ストローク|行程)$",
    "load": "load|force|kraft|kracht|belasting|charge|carga|fuerza|forca|forza|carico|"
    "하중|荷重|荷[载載]|[载載]重|[轴軸]向?力",
    "stress": f"^{STRESS}(?:p|sigma)?$",
}

UNWANTED = re.compile(
    "rate|ratio(?!n)|modul|increment|normali[sz]|normiert|correction|shearstrain|deviatoricstrain|plastic|elastic|tocell|poreair|"
    "lowerchamber|paramet|coeffici|^meanstresss|geschwindigkeit|verhaltnis|scherdehnung|vitesse|velocid|속도|계수|전단변형|^log|^ln|note$|remark|comment"
)
"""Marks a heading that names a quantity only to describe another."""
SECOND_CHOICE = re.compile(
    "local|lokal|uncorr|raw|midplane|backvol|consolid|konsolid|initial|target|^(?:sigma|sig|s)3?c$|국부"
)
CORRECTED = re.compile("(?<!un)(?:corr(?:ected|ig|eg|$)|korrigiert|gecorrigeerd)|보정|수정|[ck]umul|누적|累[计計積积]")
EFFECTIVE = re.compile(
    r"'|ef+e[ck]?ti[a-z]*|efficace|wirksame?r?|(?<![a-z])(?:eff?|prime)(?![a-z])|eff\b|prime\b|유효|有効|有效"
)
TOTAL = re.compile(r"tota+le?s?|(?<![a-z])tot(?![a-z])|전(?=응력)")
AT_FAILURE = re.compile(r"failure|peak|(?<![a-z])max|bruch|ruptur|rotura|파괴|^q_?(?:f|max)\b")

UNITS = {
    "kgf/cm2": r"k(?:gf?|p)[/_ ]?cm-?2|ksc",
    "tf/m2": r"t(?:onf?|f)?/m2",
    "MPa": r"mpa|мпа|mn[/_ ]?m-?2|n[/_ ]?mm-?2",
    "kPa": r"kpa|кпа|kn[/_ ]?m-?2|kilopascals?",
    "GPa": "gpa",
    "hPa": "hpa|mbar",
    "Pa": r"pa|n/m2",
    "psi": r"psi|lbf?s?/in2",
    "psf": r"psf|lbf?s?/ft2",
    "ksi": "ksi",
    "ksf": r"ksf|kips?/ft2",
    "tsf": r"tsf|tons?/ft2",
    "bar": "bars?",
    "atm": "atm",
    "percent": "percent(?:age)?|pct|perc|prozent|procent",
    "permille": r"mm/m|x? ?10-3|1e-3|permille",
    "microstrain": r"microstrains?|mu ?epsilon|mum/m|x? ?10-6|1e-6",
    "fraction": r"mm/mm|m/m|cm/cm|in/in|cm3/cm3|m3/m3|fraction|frac|decimal|dimensionless|unitless|adim",
    "mm3": "mm3",
    "cm3": "cm3|cc|ml",
    "in3": "in3",
    "mm": "mm|мм",
    "cm": "cm",
    "um": "mum|um",
    "kN": "kn",
    "kgf": "kgf?",
    "lbf": "lbf|lbs?",
    "degrees": "deg|degrees?|grad",
}
BRACKETED_UNITS = {
    "fraction": "-+|1|/",
    "N": "n",
    "m": "m",
    "in": r"in\.?|inch(?:es)?",
    "degrees": "°",
    "time": "s|sec|min|h|hr",
}
"""Too short to be told from a symbol unless they stand alone."""
DIVISIONS = {
    "mm/100": r"(?:0[.,]01|1/100|10-2) ?mm|mm ?(?:/100|x ?10-2|x ?0[.,]01)",
    "mm/500": r"0[.,]002 ?mm|mm/500",
    "um": r"(?:0[.,]001|1/1000|10-3) ?mm|mm ?(?:/1000|x ?10-3|x ?0[.,]001)",
    "in/1000": r"(?:0?\.001|1/1000|10-3) ?in(?:ch)?|in ?(?:/1000|x ?10-3)",
    "in/10000": r"(?:0?\.0001|1/10000|10-4) ?in(?:ch)?|in ?(?:/10000|x ?10-4)",
}
"""The divisions in which a dial gauge may be read."""

KIND_WORDS = {
    "undrained": r"undrained|undr[ae]+ini|ongedraineerd|n(?:on|o|ao)[ _-]?dr[ae]i?n|비배수|非排水|不排水|\bc[ika0]*u\b",
    "drained": r"drained|dra+ini|draniert|gedraineerd|draine|drenad|배수|排水|\bc[ika0]*d\b",
    "k0": r"\bk[0o]\b",
    "oedometer": r"o?edomet|odomet|\boed\b|one.dimensional|samendruk|adensamento|압밀 ?시험|"
    "圧密試験|压密試验|固[结結][试試]验",
    "isotropic": r"isotropic compr|isotrope kompr|hydrostatic|\biso\b(?! ?\d{4})|등방 ?압[축밀]",
}
