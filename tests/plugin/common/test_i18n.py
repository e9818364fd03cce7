from xml.etree import ElementTree

from holecut.plugin.common.i18n import translations
from holecut.tools import translation

METRES, KILOMETRES = "{number} m", "{number} km"


def translate(folder, language, texts, **marks):
    file = folder / f"holecut_{language}.ts"
    translation.update(file, language)
    tree = ElementTree.parse(file)
    for message in tree.iter("message"):
        if text := texts.get(message.findtext("source")):
            message.find("translation").text, message.find("translation").attrib = text, marks
    tree.write(file, encoding="utf-8")
    return file


def test_a_region_s_words_lie_over_its_language_s(tmp_path):
    translate(tmp_path, "pt", {METRES: "{number} metros", KILOMETRES: "{number} quilómetros"})
    translate(tmp_path, "pt_BR", {KILOMETRES: "{number} quilômetros"})
    assert translations("pt_BR", tmp_path) == {
        METRES: "{number} metros",
        KILOMETRES: "{number} quilômetros",
    }
    assert translations("pt_PT", tmp_path)[KILOMETRES] == "{number} quilómetros"
    assert translations("de", tmp_path) == {}


def test_what_would_break_or_is_a_draft_stays_english(tmp_path):
    translate(tmp_path, "de", {METRES: "{Zahl} m", KILOMETRES: "{number} km {"})
    translate(tmp_path, "fr", {METRES: "{number} mètres"}, type="unfinished")
    (tmp_path / "holecut_it.ts").write_text("<TS><context")
    assert [translations(language, tmp_path) for language in ("de", "fr", "it")] == [{}, {}, {}]


def test_an_update_keeps_what_is_translated(tmp_path):
    translation.update(translate(tmp_path, "de", {METRES: "{number} Meter"}), "de")
    assert translations("de", tmp_path) == {METRES: "{number} Meter"}
