"""Made-up tables in the manner of many agencies' files, each with its user's wish and its right values."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import accumulate, product

NAMES = "Alder Birch Cedar Elm Fir Hazel Larch Maple Oak Pine Rowan Yew".split()
AGES = ["0-14", "15-44", "45-64", "65+"]
DAYS = [date(2023, 11, 20) + timedelta(n) for n in range(70)]
SUNDAYS = [date(2022, 10, 2) + timedelta(weeks=n) for n in range(70)]
SATURDAYS = [day - timedelta(1) for day in SUNDAYS]
MONTH_ENDS = [date(2019 + n // 12, n % 12 + 1, 1) - timedelta(1) for n in range(1, 49)]
SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre".split()
POLISH = "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia".split()
RUSSIAN = "янв. февр. мар. апр. мая июн. июл. авг. сент. окт. нояб. дек.".split()


@dataclass
class Cell:
    """One count, with all that a row may say of it."""

    day: date
    place: int
    part: int
    n: int
    total: int
    row: int

    def __getattr__(self, name):
        year, week, _ = (self.day - timedelta(3)).isocalendar()
        return {
            "name": NAMES[self.place % len(NAMES)],
            "larger": ["Upland", "Lowland", "Coast"][self.place % 3],
            "age": AGES[self.part],
            "first": self.day - timedelta(6),
            "year": year,
            "week": week,
            "noise": (self.n * 7 + self.row * 13) % 11,
            "month": self.day.month,
        }[name]


@dataclass
class Layout:
    header: str
    row: object
    wish: dict
    days: list
    places: int = 1
    parts: int = 1
    measure: str = "new_cases"
    above: str = ""
    # Whether the wish alone is not enough.
    needs_advice: bool = False
    cells: list = field(init=False)

    def __post_init__(self):
        chance, self.cells = random.Random(1), []
        for place, part in product(range(self.places), range(self.parts)):
            counts = [chance.randrange(3, 40 * (place + 1)) for _ in self.days]
            for day, n, total in zip(self.days, counts, accumulate(counts), strict=True):
                self.cells.append(Cell(day, place, part, n, total, len(self.cells)))
        self.cells.sort(key=lambda cell: cell.day)

    def text(self):
        return self.above + "\n".join([self.header, *filter(None, map(self.row, self.cells)), ""])

    def right(self):
        """The days and values, whatever their places."""
        sums = {}
        for cell in self.cells:
            value = cell.total if self.measure.startswith("total") else cell.n
            sums[cell.place, cell.day] = sums.get((cell.place, cell.day), 0) + value
        return sorted((day, value) for (_, day), value in sums.items())


class Wide(Layout):
    """`row` gives a cell's line so far, and `header` the first headers and then each cell's, after a bar."""

    def text(self):
        (start, title), lines = self.header.split("|"), {}
        mark = ";" if ";" in start else ","
        for cell in self.cells:
            value = cell.total if self.measure.startswith("total") else cell.n
            lines.setdefault(self.row(cell), {})[title.format(c=cell)] = value
        titles = list(dict.fromkeys(title for line in lines.values() for title in line))
        rows = [
            mark.join([first, *(str(line.get(each, "")) for each in titles)]) for first, line in lines.items()
        ]
        return self.above + "\n".join([start + mark.join(titles), *rows, ""])


class Listed(Layout):
    def text(self):
        rows = [self.row(cell).replace("@", f"{cell.row}x{k}") for cell in self.cells for k in range(cell.n)]
        return "\n".join([self.header, *rows, ""])


def new(title, **more):
    return {"new_cases_column": title, **more}


SUM = {"repeated_days": "sum"}
NEW, TOTAL, CASES = {"counts_are": "new"}, {"counts_are": "total"}, {"rows_are": "cases"}

LAYOUTS = {
    "a week's first day beside its six digits": Layout(
        "data_iniSE,SE,casos_est,casos,p_rt1,Localidade_id,nivel,id,versao_modelo,tempmin,pop",
        lambda c: f"{c.first},{c.year}{c.week:02},{c.n}.5,{c.n},0.3,0,1,33045{c.year}{c.week:02}19,2024-03-01,21.5,67",
        new("casos"), SATURDAYS),
    "six digits under a comment": Layout(
        "week,indicator,inc,inc_low,inc_up,inc100,geo_insee,geo_name",
        lambda c: f"{c.year}{c.week:02},3,{c.n},1,{2 * c.n},{c.noise},{11 + c.place},{c.name}",
        new("inc"), SUNDAYS, 12, above='# {"source": "a network", "meta": {"period": [198444, 202401], "geo": "REG"}}\n'),
    "numbered places and ages": Layout(
        "dep;jour;P;T;cl_age90;pop",
        lambda c: f"{c.place + 1:02};{c.day};{c.n};{9 * c.n};{10 * c.part + 9:02};{5000 + c.place + 70 * c.part},0",
        new("P", **SUM), DAYS, 12, 4),
    "letters for provinces, with sex and age": Layout(
        "provincia_iso,sexo,grupo_edad,fecha,num_casos,num_hosp",
        lambda c: f"{c.name[:2].upper()},{'HM'[c.part % 2]},{AGES[c.part // 2]},{c.day},{c.n},{c.noise}",
        new("num_casos", **SUM), DAYS, 12, 4),
    "the day of the export beside the days": Layout(
        "Version;Date_of_report;Date_of_publication;Municipality_code;Municipality_name;Province;Total_reported;Deceased",
        lambda c: f"5;2024-02-01 10:00:00;{c.day};GM{c.place:04};{c.name};{c.larger};{c.n};{c.noise % 2}",
        new("Total_reported"), DAYS, 12),
    "a time of day, codes and coordinates": Layout(
        "data,stato,codice_regione,denominazione_regione,lat,long,totale_positivi,nuovi_positivi,deceduti,note",
        lambda c: f"{c.day}T17:00:00,ITA,{c.place + 1:02},{c.name},4{c.place}.35,13.39,{c.total},{c.n},{c.total // 9},",
        new("nuovi_positivi"), DAYS, 12),
    "a dashboard's long form": Layout(
        "theme,topic,geography_type,geography,metric,stratum,sex,age,year,month,epiweek,date,metric_value",
        lambda c: f"infectious_disease,Measles,Region,{c.name},measles_cases,default,all,all,{c.year},{c.first.month},"
        f"{c.week},{c.first},{c.n}.0",
        new("metric_value"), SUNDAYS, 9),
    "Chinese headers": Layout(
        "確定病名,發病年份,發病週別,縣市,性別,年齡層,確定病例數",
        lambda c: f"登革熱,{c.year},{c.week},{c.name}市,{'男女'[c.part % 2]},{AGES[c.part // 2]},{c.n}",
        new("確定病例數", **SUM), SUNDAYS, 8, 4),
    "headers that say nothing": Layout(
        "V1,V2,V3,V4,V5", lambda c: f"{c.name},{c.week},{c.noise},{c.year},{c.n}", new("V5"), SUNDAYS, 3),
    "numbers for places, under no header that says so": Layout(
        "a,b,c,d", lambda c: f"{c.day:%d.%m.%Y},{200101 + c.place},{c.noise},{c.n}", new("d"), DAYS, 12),
    "year, month and day": Layout(
        "rok,měsíc,den,kraj,počet", lambda c: f"{c.day.year},{c.month},{c.day.day},{c.name},{c.n}", {}, DAYS, 4),
    "day, month and year, unnamed": Layout(
        "d,m,y,k", lambda c: f"{c.day.day},{c.month},{c.day.year},{c.n}", new("k"), [DAYS[0] + timedelta(n) for n in range(200)]),
    "Spanish months beside years": Layout(
        "Año,Mes,Departamento,Casos", lambda c: f"{c.day.year},{SPANISH[c.month - 1].title()},{c.name},{c.n}", {}, MONTH_ENDS, 5),
    "months beside numbered states": Layout(
        "anio,mes,cve,casos", lambda c: f"{c.day.year},{c.month},{c.place + 1},{c.n}", {}, MONTH_ENDS, 31),
    "hashtags under the header": Layout(
        "admin,fecha de corte,nuevos\n#region,#date,#affected", lambda c: f"{c.name},{c.day},{c.n}", new("nuevos"), DAYS, 3),
    "two totals a day": Layout(
        "aggiornamento,totale", lambda c: f"{c.day} 09:00,{c.total - 1}\n{c.day} 17:00,{c.total}", {"total_cases_column": "totale"},
        DAYS, measure="total_cases", needs_advice=True),
    "units of an organisation": Layout(
        "Period,Organisation unit,Value", lambda c: f"{c.year}W{c.week},{c.name},{c.n}", {}, SUNDAYS, 3),
    "a few unknown places by age": Layout("t,x1,age,k", lambda c: f"{c.day},{c.name},{c.age},{c.n}", new("k"), DAYS, 3, 4, needs_advice=True),
    "Polish dates": Layout("dzień;przypadki", lambda c: f"{c.day.day} {POLISH[c.month - 1]} {c.day.year};{c.n}", {}, DAYS),
    "Russian dates": Layout(
        "Дата;Регион;Заражений за день", lambda c: f"{c.day.day} {RUSSIAN[c.month - 1]} {c.day.year} г.;{c.name};{c.n}", {}, DAYS, 3),
    "a spreadsheet's months": Layout("Period,Malaria", lambda c: f"{c.day:%b-%y},{c.n}", {}, MONTH_ENDS),
    "the first of each month": Layout("fecha,casos", lambda c: f"01/{c.day:%m/%Y},{c.n}", {}, MONTH_ENDS, needs_advice=True),
    "months of DHIS2": Layout(
        "periodid,periodname,organisationunitid,organisationunitname,Malaria confirmed,Malaria tested",
        lambda c: f"{c.day:%Y%m},{c.day:%B %Y},O6uvpzGd{c.place}p,{c.name},{c.n},{3 * c.n}",
        new("Malaria confirmed"), MONTH_ENDS, 6),
    "a statistical office's months": Layout(
        "TID;OMRÅDE;INDHOLD", lambda c: f"{c.day:%YM%m};{c.name};{c.n}", {"new_deaths_column": "INDHOLD"}, MONTH_ENDS, 5, measure="new_deaths"),
    "a statistical office's weeks": Layout(
        "freq,unit,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG", lambda c: f"W,NR,T,X{c.place},{c.year}-W{c.week:02},{c.n},{'p' * (c.year > 2023)}",
        {"new_deaths_column": "OBS_VALUE"}, SUNDAYS, 6, measure="new_deaths"),
    "weeks with a U": Layout("Uge;Antal", lambda c: f"{c.year}U{c.week:02};{c.n}", {}, SUNDAYS),
    "a week of two-digit years": Layout("yrwk,count", lambda c: f"{c.year % 100}W{c.week:02},{c.n}", {}, SUNDAYS),
    "a season and a week in one cell": Layout(
        "Woche;Fälle", lambda c: f"{(y := c.year - (c.week < 40))}/{y % 100 + 1} KW{c.week:02};{c.n}", {}, SUNDAYS),
    "a week with its dates": Layout(
        "Semana,Casos", lambda c: f"SE {c.week} ({c.first:%d/%m/%Y} - {c.day:%d/%m/%Y}),{c.n}", {}, SATURDAYS),
    "Japanese weeks": Layout("週,都道府県,報告数", lambda c: f"{c.year}年第{c.week}週,{c.name},{c.n}", {}, SUNDAYS, 4),
    "a running week beside its date": Layout(
        "week,w/c,cases", lambda c: f"{c.row + 1},{c.first:%d %b %Y},{c.n}", {}, SUNDAYS),
    "weeks of the Americas with a Sunday": Layout(
        "year,weekofyear,week_start_date,city,total_cases", lambda c: f"{c.year},{c.week},{c.first},{c.name},{c.n}",
        new("total_cases"), SATURDAYS, 2),
    "a surveillance network's export": Layout(
        "WHOREGION,COUNTRY_AREA_TERRITORY,ISO_WEEKSTARTDATE,ISO_YEAR,ISO_WEEK,MMWR_WEEKSTARTDATE,MMWR_YEAR,MMWR_WEEK,ORIGIN_SOURCE,INF_ALL,ISOYW",
        lambda c: f"EUR,{c.name},{c.first},{c.year},{c.week},{c.first - timedelta(1)},{c.year},{c.week},{['SENTINEL', 'NONSENTINEL'][c.part]},{c.n},{c.year}{c.week:02}",
        new("INF_ALL", **SUM), SUNDAYS, 6, 2),
    "counties of one name in several states": Layout(
        "when,upper,lower,k", lambda c: f"{c.day},{c.larger},{NAMES[c.place if c.place < 10 else 0]},{c.total}",
        {"total_cases_column": "k"}, DAYS, 12, measure="total_cases"),
    "samples on days of their own": Layout(
        "Date_measurement;RWZI_AWZI_code;RWZI_AWZI_name;RNA_flow_per_100000",
        lambda c: f"{c.day};{32002 + c.place};{c.name};{c.n}", {"rate_column": "RNA_flow_per_100000"}, DAYS[::3], 7, measure="rate"),
    "an index of dates": Layout(",value", lambda c: f"{c.day},{c.n}", {}, DAYS),
    "milliseconds": Layout(
        "OBJECTID,Meldezeit,Gebiet_Name,Neu", lambda c: f"{c.row},{(c.day - date(1970, 1, 1)).days * 86400000},{c.name},{c.n}", new("Neu"), DAYS, 3),
    "decimal commas under strange headers": Layout(
        "Dato;Rensningsanlæg;Mængde", lambda c: f"{c.day:%d-%m-%Y};{c.name};{c.n},0", {"rate_column": "Mængde"}, DAYS, 3, measure="rate"),
    "small counts withheld": Layout(
        "WeekEnding,HB,HBQF,NumberCases,NumberCasesQF", lambda c: f"{c.day:%Y%m%d},S080000{c.place + 15},,{c.n}," + f"\n{c.day:%Y%m%d},S{c.row % 2},d,*,c" * (not c.place),
        new("NumberCases"), SUNDAYS, 9, needs_advice=True),
    "places across, with a second date": Wide(
        "date,YYYYMMDD,source,|{c.name}", lambda c: f"{c.day:%d-%m-%Y},{c.day:%Y%m%d},https://example.org/{c.day}", TOTAL, DAYS, 9, measure="total_cases"),
    "places across, by year and week": Wide("Anno;Settimana;|casi_{c.name}", lambda c: f"{c.year};{c.week}", NEW, SUNDAYS, 6, needs_advice=True),
    "sites across": Wide("sampled,|{c.name}", lambda c: f"{c.day}", {"unit": "rate"}, DAYS[::4], 5, measure="rate"),
    "deaths across": Wide("dia,|{c.name}", lambda c: f"{c.day}", NEW | {"unit": "deaths"}, DAYS, 5, measure="new_deaths"),
    "days across, beside codes": Wide(
        "Region,Codigo region,Comuna,Codigo comuna,Poblacion,|{c.day}",
        lambda c: f"{c.larger},{c.place % 3},{c.name},{15101 + c.place},{9000 + c.place}.0", TOTAL, DAYS, 12, measure="total_cases"),
    "days across, as R writes them": Wide("nimi,|X{c.day:%Y.%m.%d}", lambda c: c.name, NEW, DAYS, 4),
    "days across, under no first header": Wide(",|{c.day:%d/%m/%Y}", lambda c: c.name, NEW, DAYS, 4),
    "weeks across, with a word": Wide("unit,geo,|cases {c.year}W{c.week:02}", lambda c: f"NR,{c.name}", NEW, SUNDAYS, 4),
    "week numbers across": Wide("Distrito,Año,|SE{c.week:02}", lambda c: f"{c.name},{c.year}", NEW, SATURDAYS, 4),
    "months across": Wide("Province,Year,|{c.day:%b}", lambda c: f"{c.name},{c.day.year}", NEW, MONTH_ENDS, 4),
    "years across": Wide("Week,|{c.year}", lambda c: f"{c.week}", NEW, SUNDAYS),
    "months and years across": Wide("Municipio;|{c.day:%Y/%b}", lambda c: c.name, NEW, MONTH_ENDS, 4, above="Casos por mes\nPeriodo: 2019-2022\n"),
    "single cases in Spanish": Listed(
        "id_caso,fecha_nacimiento,sexo,edad,provincia_residencia,fecha_diagnostico,fallecido",
        lambda c: f"@,19{50 + c.row % 40}-03-0{1 + c.row % 9},{'FM'[c.row % 2]},{c.row % 80},{c.name},{c.day},NO", CASES, DAYS[:20], 3),
    "single cases by week": Listed(
        "departamento,enfermedad,ano,semana,edad,sexo", lambda c: f"{c.name},DENGUE {['SIN', 'CON'][c.row % 2]} SIGNOS,{c.year},{c.week},{c.row % 50},F",
        CASES, SUNDAYS[:20], 3),
}  # fmt: skip
