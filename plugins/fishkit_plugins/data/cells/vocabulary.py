"""The words of fisheries tables in English, Indonesian, Spanish, Portuguese and French, as `fold` gives them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower case, with no accents or punctuation."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.replace("_", " ") for phrase in text.split())


# Headers that settle a column's role.
NAMES = {
    "year": _phrases("year years yr yrs yyyy yy tahun thn ano anos anio anno annee annees an"),
    "date": _phrases("date dates datetime year_month yearmonth year_quarter tanggal tgl fecha data"),
    "quarter": _phrases("quarter quarters qtr triwulan kuartal trimestre"),
    "month": _phrases("month months mon mth bulan bln mes mois"),
    "catch": _phrases(
        """catch catches ct landing landings landed yield harvest production removals obs_c obsc
        tangkapan hasil_tangkapan hasil_tangkap hasil produksi pendaratan captura capturas desembarque
        desembarques desembarco desembarcos produccion producao descargas capture captures prise prises
        debarquement debarquements"""
    ),
    "effort": _phrases("effort efforts eff obs_e obse upaya upaya_tangkap esfuerzo esforco"),
    "cpue": _phrases(
        """cpue c_p_u_e lpue cpua pue catch_rate catch_per_unit_effort catch_per_unit_of_effort catch_effort
        laju_tangkap"""
    ),
    "index": _phrases(
        """index indices indeks indice abundance abundance_index index_of_abundance biomass_index survey
        survey_index obs_i obsi indeks_kelimpahan kelimpahan abundancia indice_de_abundancia abondance
        indice_d_abondance"""
    ),
    "se": _phrases("se s_e se_log log_se stderr std_error standard_error"),
    "cv": _phrases("cv"),
    "species": _phrases(
        "species sp spp asfis_species spesies jenis_ikan nama_ikan ikan especie especies espece especes"
    ),
    "state": _phrases(
        """state states dominant dominance dominant_species dominan spesies_dominan estado dominante
        especie_dominante etat espece_dominante"""
    ),
    "vessel": _phrases(
        "vessel boat ship kapal perahu barco buque embarcacion embarcacao navio navire bateau"
    ),
    "gear": _phrases("gear alat_tangkap arte aparejo petrecho engin"),
    "stock": _phrases("stock stok estoque"),
    "unit": _phrases("unit units satuan unidad unidade unite"),
}
EFFORT_UNITS = _phrases(
    """trip trips day days hour hours hr hrs hook hooks haul hauls set sets tow tows hari jam viaje viajes dia
    dias horas anzuelos lances viagem viagens anzois sortie sorties marees jour jours heures night nights lifts"""
)
FLEET_SIZES = _phrases("boats vessels canoes barcos embarcaciones embarcacoes navires bateaux pirogues")
WEIGHT_UNITS = _phrases("t mt kt kg kgs lb lbs ton tons tonne tonnes toneladas kilos kilograms pounds")
PERIOD = _phrases("period periode periodo")
# Headers that take a role only when no other column could.
LAST_RESORTS = {
    "year": _phrases("season time t fy musim temporada safra saison campagne time_c timec") | PERIOD,
    "quarter": _phrases("q"),
    "catch": WEIGHT_UNITS - {"t"} | _phrases("c y weight quantity volume berat peso poids"),
    "effort": FLEET_SIZES | {"e", "f"},
    "index": _phrases("i u bt"),
    "cpue": _phrases("density densidad densidade densite kepadatan"),
}
# Unless they hold dates, these count steps of any length.
COUNTERS = PERIOD | _phrases("time t")
# Words that do not change what a header means.
FILLERS = _phrases(
    """total totale totales totais annual yearly nominal reported observed estimated standard standardised
    standardized std relative fishing fished fish marine calendar fiscal financial number no of in at sea the
    id name code type metric live thousand thousands 000 1000 jumlah penangkapan standar ikan nama jenis
    anual annuel annuelle annuelles numero nombre nome nom de del da do d en em pesca pesquero peche mer laut tot"""
)
# Words that make a column something other than catch, effort or abundance.
OTHER_THINGS = _phrases(
    """value price revenue cost usd eur rp idr limit quota tac share percent pct proportion change cumulative
    predicted fitted log ln lower upper lo hi lci uci ci sd var variance error flag note notes source port site
    area depth length date time nilai harga valor precio preco cuota valeur prix capita recruit"""
)
PER = _phrases("per por par")
AREA_UNITS = _phrases("km nm nmi ha hectare sq")
DURATIONS = _phrases("duration soak durasi duracion duracao duree")
SWEPT = _phrases("swept barrida varrida balayee sapuan")
DAYS = _phrases("day dd dom dia jour hari")
TOWS = _phrases("lat latitude lon long longitude tow haul station stratum lance")
PLACES = _phrases(
    "area subarea zone zona region ground division subdivision rectangle square stratum station port site fleet"
)
# What one stock's catch may be divided by, and what tells different stocks or different accounts of one apart.
PARTS = PLACES | _phrases(
    """district province county country nation flag state island village town coast harbour harbor sector gear
    kabupaten provinsi pelabuhan wpp pais puerto porto provincia distrito pays season semester half period week"""
)
NO_PARTS = _phrases(
    """name taxon fishery group commodity source scenario version assessment year run model replicate method
    estimate variable measure quantity indicator element series"""
)
SURVEYS = _phrases("survey surveys acoustic biomass ssb egg eggs campana campagne cruzeiro survei")

# Words by which a column may describe another. Each is a reason to look at its values, which settle it.
LIMITS = _phrases(
    """lower upper low high lo hi lwr upr lci uci lcl ucl lb ub ll ul ci cl min max minimum maximum bound limit
    inf sup quantile percentile"""
)
SPREADS = _phrases("sd stdev stddev sigma var variance err error rse uncertainty precision residual")
SAMPLES = _phrases("n nobs nsamp sample samples size records stations tows hauls sets trips vessels boats")
COUNTS = _phrases("number numbers no num count counts nb nbr nombre numero")
# With a count before them, as in "number of landings", these are trips and not what was landed.
LANDINGS = _phrases("landings desembarques desembarcos descargas debarquements pendaratan")
CODES = _phrases("id code type name flag unit units method class category status quality version rank")
WHEN = _phrases("year yr time timing date month quarter week day hour doy yday season")
# Words for another form of one series, and words that tell real series apart.
FORMS = _phrases(
    """mean median est estimate estimated obs observed nominal raw std standard standardised standardized scaled
    smoothed relative total"""
)
SERIES = SURVEYS | _phrases(
    """spring summer autumn fall winter north south east west inshore offshore early late commercial
    recreational trawl longline gillnet seine line trap cpue index"""
)
PERIODS = re.compile(r"(q|h|sem|semester|quarter|month|week) \d+|(wet|dry|summer|winter)( season)?")
# Places and serial numbers, which are labels even when they are written as numbers.
LABELLING = _phrases("area zone region district port site station stratum serial row record semester")
# Measurements that stand beside landings by species, and are none of them.
MEASURES = _phrases(
    """price value revenue cost tac quota depth temperature temp sst salinity rainfall rain wind chlorophyll nao
    enso soi pdo ssb biomass recruitment recruits fmort fbar mortality crew fishers fishermen fuel lat lon
    latitude longitude nets traps pots licences licenses"""
)

MISSING = _phrases(
    """- -- --- – — − . .. ... … ? : * #n/a #na #n/d #div/0! na n/a n.a. n.a nan <na> null none missing no_data
    not_available unknown nd n.d. n.d n/d s/d s.d. s/i sin_datos sem_dados tad t.a.d. tidak_ada_data"""
) | {""}
MISSING_CODES = (-9, -99, -999, -9999, -99999)
# A spreadsheet's errors that are not merely a missing value.
CELL_ERRORS = re.compile(r"#(?:[¡]?[A-ZÄÉ]{3,}[!?]|#{3,})|Err:\d{3}")
# Fewer, since a short code may well be a name.
MISSING_LABELS = _phrases("- -- – — ... … ? na n/a #n/a nan <na> null") | {""}

_TOTAL = r"(?:grand |sub ?)?total(?:s|es|e|aux)?|totais|jumlah|sum|suma|soma|somme"
TOTAL = re.compile(rf"(?:{_TOTAL})(?: general| geral| all| catch| landings)?|all species|all gears")
TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL}|tot|all|overall|combined|annual)\b")
SUMMARY = re.compile(
    rf"\b(?:{_TOTAL}|all|overall|average|avg|mean|median|min|max|minimum|maximum|sd|stdev|std|rata|rerata"
    r"|promedio|media|moyenne)\b"
)
REMARK = re.compile(r"(data )?((source|note|fuente|fonte|nota|remarque)s?|sumber|catatan|keterangan)\b")

_MONTHS = """january januari enero janeiro janvier, february februari pebruari febrero fevereiro fevrier,
march maret marzo marco mars, april abril avril, may mei mayo maio mai, june juni junio junho juin,
july juli julio julho juillet, august agustus agosto aout agt ags, september septiembre setiembre setembro
septembre, october oktober octubre outubro octobre, november nopember noviembre novembro novembre,
december desember diciembre dezembro decembre"""
_NAMED = [(name, number) for number, names in enumerate(_MONTHS.split(","), 1) for name in names.split()]
MONTHS = {name[:n]: number for name, number in _NAMED for n in (3, 4, len(name)) if name[:n] != "jui"}
