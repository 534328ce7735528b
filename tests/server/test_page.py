"""The page in headless Chromium, with the Persian model. `NEVISA_SCREENSHOTS` names a folder for pictures."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
import srt
from playwright.sync_api import expect, sync_playwright

from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from tests.serving import PATIENCE, running

DEMO = Path(__file__).parents[2] / "demo"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
MARKUP = "<img src=x onerror=alert(1)>"
DROP = """([bytes, name]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
PLACES = """(letters) => [...letters].map((letter) => {
    const [node, range] = [document.querySelector("#lines div").firstChild, new Range()];
    range.setStart(node, node.data.indexOf(letter));
    range.setEnd(node, node.data.indexOf(letter) + 1);
    return range.getBoundingClientRect().x;
})"""

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")


@pytest.fixture(scope="module")
def site():
    with running(Recognizer(grammar=DEMO / "phrases.txt"), token="sesame") as url:
        yield url


@pytest.fixture(scope="module")
def microphone(tmp_path_factory):
    """Chromium opens this file when the page asks for the microphone, and plays it in a loop."""
    return tmp_path_factory.mktemp("microphone") / "speech.wav"


@pytest.fixture(scope="module")
def browser(microphone):
    fake = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"]
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        arguments = [*QUIET, *fake, f"--use-file-for-fake-audio-capture={microphone}"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=arguments, timeout=1000 * PATIENCE)


@pytest.fixture
def page(browser, site, request):
    page, trouble = browser.new_page(viewport={"width": 1200, "height": 760}), []
    page.set_default_timeout(1000 * PATIENCE)
    page.on("pageerror", trouble.append)
    page.on("console", lambda it: "Content Security Policy" in it.text and trouble.append(it.text))
    page.on("request", lambda it: it.url.removeprefix("blob:").startswith(site) or trouble.append(it.url))
    page.goto(site)
    page.fill("#token", "sesame")
    yield page
    if folder := os.environ.get("NEVISA_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{request.node.name}.png"), full_page=True)
    page.close()
    assert not trouble


def test_speech_from_the_microphone(data, page, microphone):
    audio = read_audio(data / "speech/fa-commonvoice/clips/common_voice_fa_19899134.mp3")
    soundfile.write(microphone, np.pad(audio.samples, (0, audio.rate)), audio.rate)
    page.fill("#grammar", "می‌توانم دندان پزشک را ببینم\nتمام میزها الان پر هستند\nآیا خوش طعم است")
    page.click("#speak")
    # On a busy machine the fake device drops samples. The loop then gives another try.
    expect(page.locator("#partial")).not_to_be_empty()
    expect(page.locator(".sentence", has_text="دندان پزشک را ببینم").first).to_be_visible()
    page.click("#stop")
    expect(page.locator("#status")).to_contain_text("Done")
    expect(page.locator(".confidence").first).to_contain_text("٪")
    first, second = (page.locator(".mark").nth(number).bounding_box() for number in (0, 1))
    assert first["x"] > second["x"]
    expect(page.locator("#player")).to_be_visible()
    assert page.evaluate("player.duration") > 1


def test_a_dropped_file_gives_slots_and_subtitles(page):
    page.select_option("#examples", "smart_home")
    expect(page.locator("#sentences li").first).to_have_text("چراغ آشپزخانه را روشن کن")
    page.evaluate(DROP, [list((DEMO / "synthetic/lights.flac").read_bytes()), "lights.flac"])
    expect(page.locator("#status")).to_contain_text("Done")
    assert sorted(page.locator(".slots dd").all_inner_texts()) == ["kitchen", "light", "turn_on"]
    assert (
        page.locator(".mark").all_inner_texts() == (DEMO / "synthetic/lights.txt").read_text("utf-8").split()
    )
    with page.expect_download() as download:
        page.click("#srt")
    (cue,) = srt.parse(download.value.path().read_text("utf-8"))
    assert (download.value.suggested_filename, "آشپزخانه" in cue.content) == ("lights.srt", True)


def test_a_result_is_played_copied_and_cleared(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    expect(page.locator("#model-name")).to_have_text("fa")
    page.set_input_files("#file", DEMO / "synthetic/weather.flac")
    expect(page.locator("#player")).to_be_visible()
    expect(page.locator("#legend")).to_be_visible()
    page.locator(".sentence .word", has_text="امروز").click()
    while not page.evaluate("player.played.length && player.paused"):
        page.wait_for_timeout(50)
    word = Recognizer(grammar=DEMO / "phrases.txt").transcribe(DEMO / "synthetic/weather.flac").words[2]
    assert page.evaluate("player.played.start(0)") == pytest.approx(word.start, abs=0.15)
    page.click("#copy")
    expect(page.locator("#status")).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == "هوای تهران امروز چطور است"
    page.select_option("#examples", "digits")
    expect(page.locator(".sentence, .mark")).to_have_count(0)
    expect(page.locator("#player")).to_be_hidden()


def test_a_rejection_is_explained(page):
    page.fill("#grammar", "بله\nخیر")
    expect(page.locator("#sentences li")).to_have_count(2)
    page.set_input_files("#file", DEMO / "synthetic/weather.flac")
    expect(page.locator(".rejected")).to_contain_text("در دستور زبان نیست")


def test_weights_and_bars_stay_in_their_typed_order(page):
    page.click("#grammar")
    page.keyboard.type(typed := "public <s> = /4/ چراغ | /2/ لامپ سقف | (/1/ نور);")
    expect(page.locator("#verdict")).to_contain_text("The grammar is fine")
    assert page.input_value("#grammar").replace("\u200e", "") == typed
    places = page.evaluate(PLACES, "4چ|2لن;")
    assert places == sorted(places)


def test_mistakes_are_shown_in_place_and_text_stays_text(page):
    grammar = f'#JSGF V1.0;\n// {MARKUP}\npublic <s> = (هوای تهران امروز چطور است) {{x="{MARKUP}"}};'
    page.fill("#grammar", grammar)
    page.set_input_files("#file", DEMO / "synthetic/weather.flac")
    expect(page.locator(".slots dd")).to_have_text(MARKUP)
    page.fill("#grammar", grammar + "\npublic <t> = سلام <script>;")
    expect(page.locator("#verdict")).to_contain_text("line 4: rule <script> is not defined")
    expect(page.locator("#verdict .cause")).to_have_text("سطر ۴: قاعدهٔ \u2068<script>\u2069 تعریف نشده است.")
    expect(page.locator("#lines .wrong")).to_contain_text("public <t>")
    assert page.locator("body img, body script").count() == 0


def test_errors_are_shown_on_a_phone(page):
    page.set_viewport_size({"width": 380, "height": 700})
    page.evaluate(DROP, [list(b"no sound"), MARKUP])
    expect(page.locator("#status")).to_contain_text("not an audio file")
    expect(page.locator("#status")).to_contain_text("فایل صوتی نیست")
    page.fill("#token", "wrong")
    page.click("#speak")
    expect(page.locator("#status")).to_contain_text("the token is missing or wrong")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
