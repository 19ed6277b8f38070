import pytest

from locator.documents.errors import InputError
from locator.recordings.formats.text import decode, parse_number, table_rows

NAMES = {
    "cp1252": ["Estação", "SÃO JOÃO", "Süd", "Umspannwerk Köln-Mülheim", "34°C", "Alcañiz", "Tensão Fase A", "µs"],
    "cp1251": ["ПС Южная", "ВЛ-110", "Iв", "кВ", "Ток фазы А", "ТЭЦ", "Резерв", "ПОДСТАНЦИЯ", "ЗМН-1 пуск"],
    "cp866": ["ПС Южная", "ВЛ-110", "кВ", "Ток фазы А", "СИРИУС-2-Л", "Резерв", "Сброс сигнализации"],
    "gbk": ["线路", "220kV母线", "南瑞继保", "A相电流", "故障录波器", "乐万变电所", "华能玉环电厂", "深圳"],
    "cp1250": ["Łódź Północ", "Poznań", "Napięcie L1", "Třebíč", "Plzeň Přeštice", "Győr", "Čakovec"],
    "iso8859-2": ["Gdańsk Błonia", "Świebodzice"],
    "cp1254": ["Gölbaşı TM", "İstanbul", "Akım A fazı", "Elazığ"],
    "cp1253": ["Αθήνα", "ΚΥΤ ΑΧΑΡΝΩΝ", "Ρεύμα φάσης"],
    "cp932": ["新宿変電所", "電流A相", "ﾘﾚｰ動作"],
    "euc_jp": ["送電線1号 リレー"],
    "cp949": ["서울변전소", "전류 A상"],
    "big5": ["台北變電所", "匯流排電壓"],
    "utf-8": ["터파크", "Estação", "ПС Южная", "线路"],
    "utf-8-sig": ["Estação"],
    "utf-16": ["ПС Южная"],
    "utf-16-le": ["ПС Южная", "线路", "North"],
    "utf-16-be": ["ПС Южная", "线路", "North"],
}


@pytest.mark.parametrize(("encoding", "name"), [(encoding, name) for encoding in NAMES for name in NAMES[encoding]])
def test_one_foreign_name_is_enough_to_tell_the_encoding(encoding, name):
    text = f"{name},1,1999\r\n2,2A,0D\r\n"
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_a_letter_cut_in_half_costs_only_that_letter(encoding):
    assert decode("线路保护".encode(encoding)[:-1] + ",母线电压".encode(encoding)) == "线路保\ufffd,母线电压"


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 12,5 ", 12.5),
        ("−0.5", -0.5),
        ("1 234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1'234'567", 1234567),
        ("1,5E-03", 0.0015),
        (".27D-05", 0.0000027),
        ("１２．５", 12.5),
    ],
)
def test_numbers_are_read_as_people_write_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,2,3", "12 5", "1_000", "5 km"])
def test_anything_else_is_not_a_number(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "name\tkm\nT 1\t0,5\nT 2\t1,5\n",
        "\ufeffname;km\r\n\r\nT 1; 0,5\r\n;\r\nT 2;1,5",
        'name,km\n"T 1","0,5"\nT 2, "1,5"\n',
        "sep=|\rname|km\rT 1|0,5\rT 2|1,5\r",
        'name  km\n"T 1"  "0,5"\n"T 2" "1,5"\n',
    ],
)
def test_a_table_gives_the_same_cells_whatever_its_delimiter(text):
    assert table_rows(text) == [["name", "km"], ["T 1", "0,5"], ["T 2", "1,5"]]
