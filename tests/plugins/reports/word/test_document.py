import html
import io
import re
import shutil
import subprocess

import docx
import pytest

from fishkit import Result


def opened(files):
    return docx.Document(io.BytesIO(files["advice.docx"]))


def texts_of(document):
    paragraphs = ("".join(p.xpath(".//w:t/text()")) for p in document.element.body.xpath(".//w:p"))
    return [text for text in paragraphs if text.strip()]


def letters(text):
    return re.sub(r"[\W_]", "", text)


def test_it_says_what_the_pages_sheet_says_with_the_same_figures(crowded, files_of):
    run = crowded(2)
    document, page = opened(files_of(run, "word")), files_of(run, "page")["report.html"].decode()
    sheet = page[page.index('<section class="sheet') : page.index("</section>")]
    said = letters(html.unescape(re.sub("<[^>]*>", "", sheet)))
    title, dateline, *texts = texts_of(document)
    assert (title, dateline) == ("Bream", "Assessment, 1 March 2010, fishkit 9.9")
    assert texts[:2] == [
        "Warning. The catch of 2009 is odd. Check it.",
        "Catch no more than 1,200 t in 2010.",
    ]
    assert "Data. Read bream.csv, and used 'landed'." in texts
    assert [text for text in texts if letters(text) not in said and "tables.xlsx" not in text] == []
    described = document.element.body.xpath(".//wp:docPr/@descr")
    assert sorted(described) == re.findall("<figcaption>(.*?)<", sheet)
    assert len(described) == 5


def test_a_table_with_no_room_is_named_and_left_to_the_workbook(crowded, files_of):
    texts = texts_of(opened(files_of(crowded(6), "word")))
    assert "Catch options" in texts
    assert any(text.startswith("The workbook, tables.xlsx, also has") and "Outlook" in text for text in texts)


def test_a_run_with_no_answer_has_no_sheet(run_of, files_of):
    assert files_of(run_of(a_b=Result({"x": 1})), "word") == {}


def test_users_text_stays_text(awkward_run, files_of, live_text):
    assert texts_of(opened(files_of(awkward_run, "word")))[0] == live_text.replace("\x1b", "\\x1b")


def test_a_full_sheet_is_one_page_in_libreoffice(crowded, files_of, tmp_path):
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    files = [tmp_path / f"{remarks}.docx" for remarks in (0, 6, 12)]
    for file in files:
        file.write_bytes(files_of(crowded(int(file.stem)), "word")["advice.docx"])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, *files]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    pages = [len(re.findall(rb"/Type ?/Page\b", file.with_suffix(".pdf").read_bytes())) for file in files]
    assert pages == [1, 1, 1]


def test_a_table_named_before_the_charts_stands_above_them_and_is_never_crowded_out(crowded, files_of):
    texts = texts_of(opened(files_of(crowded(9, first=["outlook"]), "word")))
    assert "Catch options" not in texts
    assert texts.index("Outlook") < texts.index("Chart 0")
