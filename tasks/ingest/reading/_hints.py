"""What the words of a header or a label hint at. The values decide; a hint only breaks a tie.

A word matches whole. A star lets it go on at that end, and one in a script without spaces matches anywhere.
"""

import re
from dataclasses import dataclass
from functools import cached_property

from tasks.ingest.reading.sheet import plain


def spaced_words(title: str) -> str:
    """In lower case with single spaces: "newCases_7d" gives "new cases 7d"."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", title)
    return " ".join(re.findall(r"[^\W_]+", plain(apart)))


@dataclass(frozen=True)
class Hint:
    """`words` are set apart by spaces, and the parts of a phrase by an underscore."""

    words: str

    def __call__(self, text: str) -> bool:
        return bool(self._pattern.search(spaced_words(text)))

    def __or__(self, other: "Hint") -> "Hint":
        return Hint(f"{self.words} {other.words}")

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        def pattern(word: str) -> str:
            stem = re.escape(spaced_words(word))
            if word >= "\u0900":
                return stem
            return ("" if word[0] == "*" else r"\b") + stem + ("" if word[-1] == "*" else r"\d*\b")

        return re.compile("|".join(map(pattern, self.words.split())))


# Periods.
DATE = Hint(
    "*date* *datum* fecha* data dato dag dt day jour dia tag tid time* period* päivä* tarih дата 日 날짜"
)
START = Hint(
    "*start* begin* commenc* from ini inici* inizio debut desde von *beginn* *anfang* начал* 開始 开始"
)
END = Hint(
    "end ended ending *enddate* *endingdate* weekend* to until fin fim fine final hasta bis *ende 終了 结束"
)
ISSUED = Hint("publi* issue* releas* updat* actualiz* modif* extract* entry as_of version* *stand")
REPORTED = ISSUED | Hint("report* notif* *melde* declar* receiv* registr* 通報 报告 報告")
SAMPLED = Hint("sampl* collect* *probe* muestr* amostra* prelev*")
# Weeks that the Americas count from Sunday.
MMWR_WEEK = Hint("*mmwr* se semana_epi* sem_epi* semanaepi* semepi*")

# Places. Beside single cases only an administrative unit is one, since a "site" may be that of a wound.
ADMINISTRATIVE = Hint(
    "*region* regiao regio distri* *kreis* *bezirk* *gemeinde* gemeente* municip* commune* comuna* comune* "
    "kommun* county counties provin* prov depart* dep dept dpto canton* kanton* state estado uf entidad* "
    "prefectur* governorate* oblast* okres* kraj powiat* wojewod* obcin* megye* judet* lan fylke* maakun* "
    "kunta city cidade ciudad ville stadt town* parish* borough* *bundesland* ccaa lga upazila division "
    "negeri kabupaten nuts* fips* ubigeo ibge adm1 adm2 admin1 admin2 country pais pays област* регион* "
    "район* 県 縣 县 省 市 시도 지역 จังหวัด محافظة"
)
PLACE = ADMINISTRATIVE | Hint(
    "place* loc locat* locali* site* plant* wwtp rwzi *klaranlage* station* sewershed* catchment* zone* "
    "zona* area* board* geo* territor* jurisd* omrad* alue* village* nation land ort lieu lugar "
    "*orgunit* organisation* health_unit*"
)
BIRTH = Hint("*birth* dob born nacim* nasc* naiss* geburt*")
ELSEWHERE = BIRTH | Hint("travel* origin* import* infect* exposure* acquir* nationalit* 感染")

# What else tells rows apart.
GROUP = Hint(
    "age ages agegr* ageband* ageclass* *alter* edad* idade* etari* leeftijd* alder* vek* wiek* sex sexe "
    "sexo sesso gender genero geschlecht geslacht kon pohlavi race ethnic* etnia raca возраст* пол 年齡 "
    "年龄 年齢 性別 性别"
)
SEX = Hint(
    "m f male* female* men women man woman masc* femin* femen* homme* femme* mann* weib* hombre* mujer*"
)
KIND = Hint(
    "type typ tipo kind categor* kategori* status class* clasif* variant* strain* serotyp* serogroup* "
    "subtyp* lineage* source* method* indicat* metric* variable* measure* target* outcome* "
    "result* model*"
)
DISEASE = Hint(
    "disease* pathogen* organism* illness* krankheit* erreger* maladie* enfermedad* padecimiento* evento* "
    "doenca* agravo* malatti* ziekte* sygdom* sjukdom* chorob* заболеван* 疾病 疾患 病名 질병"
)
# Their Latin and Greek stems are much the same in most languages.
_DISEASES = """
    *influenza* flu gripe grippe griep, covid* sars* corona*, rsv vrs *syncyt*, dengue*, zika*, chikun*,
    malari* palud*, cholera* colera kolera, measles masern rougeole sarampi* morbill*, mumps parotid*,
    rubel* rubeol* roteln, pertus* whooping keuchhusten coqueluche, tuberc* tuberk*, hepatit*, salmonell*,
    campylobact*, shigell*, listeri*, legionell*, giardi*, cryptospor*, noro*, rota*, meningo* meningit*,
    typhoid* typhus tifoid*, mpox monkeypox, ebola, lassa, varicel* chickenpox windpocken, syphil* sifil*,
    gonor*, chlamyd*, hiv vih, leptospir*, brucell*, lyme borreli*, diphth* difter*, tetan*, polio*,
    yersini*, adenovir*, rhinovir*
"""
DISEASES = tuple(map(Hint, _DISEASES.split(",")))

# Figures.
CASES = Hint(
    "*cases* case cas caso* casi *falle *faelle fall fallzahl* gevallen tilfaelde tilfeller tapau* *pripad* "
    "przypad* kasus kes vaka* eset* cazuri confirm* conf pos positiv* infect* infiz* nakaz* notif* contagi* "
    "admi* *adm hospitali* hosp detect* ili* ari sari are случа* 病例 感染者 陽性者 确诊 確診 확진"
)
DEATHS = Hint(
    "*death* died dead deceased fatal* mort* *todes* *sterbe* *storben* deces* muert* fallec* defunc* "
    "obito* overl* avlid* dode umrt* zgon* kematian смерт* умер* 死亡 사망"
)
CUMULATIVE = Hint("cum cumul* cumm* kum* acum* accum* to_date todate ytd 累計 累计 누적")
# The words that add nothing to a measure's name.
COUNT = Hint(
    "count counts number numbers num no n nb nr of de di anzahl antal aantal numero nombre pocet cantidad"
)
OTHER_THINGS = Hint(
    "*patients* *providers* *test* *specimens* *samples* *visits* pop* *beds* age respond* particip* "
    "reporting reporters hospitals sites labs *vacc* *doses* temp* rain* *humid* recover*"
)
DENOMINATOR = Hint("*patients* *test* *visits*")
MEASURE = (
    CASES | DEATHS | CUMULATIVE | OTHER_THINGS | Hint("new suspect* probable icu rate percent* avg mean")
)
IDENTIFIER = Hint(
    "id fid objectid code cod codigo kod fips zip postcode lat lon long lng latitude longitude x y index no "
    "nr"
)
CONCENTRATION = Hint(
    "conc concentr* konzentr* copies kopien copias gc viral_load viruslast per_litre per_liter per_ml"
)
