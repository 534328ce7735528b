"""The examples of every Markdown page are run, in order, in a scratch folder that looks like a clone.

A fenced block is read by its label:

- `sh` and `python` blocks are run, and must succeed. A page's Python blocks share their names.
- A `text` block straight after one is what it prints. `…` stands for anything.
- A block whose paragraph ends in "Save this as `NAME`:" is written to that file.
- A `toml` block must be a valid recipe.
"""

import ast
import dataclasses
import inspect
import io
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tomllib
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile
from typer.main import get_command
from typer.testing import CliRunner

import nevisa_fst
from nevisa_fst import languages, lm, vosk
from nevisa_fst.adaptation.profile import PROFILE_FORMAT
from nevisa_fst.cli import app
from nevisa_fst.graph import GRAPH_FORMAT
from nevisa_fst.model import MODEL_FORMAT, Model
from nevisa_fst.persian import sentences
from nevisa_fst.store import DEFAULT_MODEL
from nevisa_fst.store.text import DIRECTION_MARKS
from nevisa_fst.syllables.settings import SyllableSettings, read_settings
from nevisa_fst.training.recipe import Recipe, read_recipe
from tests import hums
from tests.ctc import networks

ROOT = Path(__file__).parents[1]
DEMO = ROOT / "demo"
FOLDERS = ("benchmarks", "demo", "docs", "grammars", "lexicon", "nevisa_fst", "recipes", "tests")
FILES = [*ROOT.glob("*"), *(file for folder in FOLDERS for file in (ROOT / folder).rglob("*"))]
PAGES = sorted(file.relative_to(ROOT).as_posix() for file in FILES if file.suffix == ".md")
MANUAL = (
    "models importing grammars dictation training adaptation streaming python formats architecture results"
)

NOT_RUN = {
    r"^pip install |^\. \.venv/bin/activate": "installs, or needs the installation",
    r"^make test": "is this suite",
    r"^make (recipe|common-voice) ": "needs speech that is not in the repository, and minutes to days",
    r"^nevisa train .*network\.toml": "trains a network for twenty minutes",
    r"^nevisa train .*--encoder": "trains a network for some minutes",
    r"^nevisa download .*--from": "needs a copy of the encoder",
    r"^nevisa import (mah92|\S+-export)|^python benchmarks/export": "needs a published model",
    r"^make bench ONLY=\"imported": "needs the export of one",
    r"^make demo AUDIO": "compiles the whole graph for dictation",
    r"^nevisa listen [^<]*$|^arecord ": "needs a microphone",
    r"^dask |--scheduler ": "needs other machines",
    r"^nevisa transcribe .*--(syntax|grammar) persian": "compiles the Persian syntax, which takes a minute",
    r"SeededTrainer": "is a sketch of the recipe beside it",
}
"""Of these, `nevisa`'s options are parsed, `make` is run dry, extras must exist and imports must work."""

SHOWN_ADDRESS = "127.0.0.1:2700"
"""The server takes a free port instead, and the examples after it are sent there."""


class Block(NamedTuple):
    label: str
    code: str
    saved_as: str | None
    prints: str | None


_FENCED = re.compile(
    r"(?:Save\sthis\sas\s`(?P<saved_as>[^`]+)`:\n\n)?^```(?P<label>\w*)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<prints>.*?)^```\n)?",
    re.M | re.S,
)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    return [Block(**found.groupdict()) for found in _FENCED.finditer(text_of(page))]


def prose(page):
    return _FENCED.sub("", text_of(page))


def commands(block):
    return block.code.splitlines() if block.label == "sh" else [block.code] * (block.label == "python")


def is_run(code):
    return not any(re.search(pattern, code) for pattern in NOT_RUN)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """What the examples read: the parts of a clone, and stand-ins for the reader's own files."""
    folder = tmp_path_factory.mktemp("clone")
    for name in ("Makefile", "pyproject.toml", "demo", "lexicon", "nevisa_fst", "recipes"):
        (folder / name).symlink_to(ROOT / name)
    (folder / "grammars").mkdir()  # Empty, so that `make grammars` compiles only the page's own.
    for name in ("corpus", "takes"):
        (folder / name).symlink_to(DEMO / "synthetic")

    samples, rate = soundfile.read(DEMO / "synthetic/lights.flac", dtype="int16")
    for name in ("talk.mp3", "clip.wav"):
        soundfile.write(folder / name, samples, rate)
    (folder / "call.raw").write_bytes(np.asarray(samples, "<i2").tobytes())
    shutil.copy(DEMO / "synthetic/lights.txt", folder / "talk.txt")
    for name in ("notes", "news", "test"):
        shutil.copy(DEMO / "phrases.txt", folder / f"{name}.txt")
    with suppress(ImportError):  # Only one page needs it.
        networks.write_chords(folder / "downloaded")
    soundfile.write(folder / "command.wav", networks.speak("▁در ▁را ▁ب ا ز ▁کن"), networks.RATE)
    hums.write_corpus(folder / "my-language", 10, seed=0)
    (folder / "lexicon.dic").rename(folder / "words.dic")
    return folder


@pytest.fixture(scope="module")
def small_model(tmp_path_factory):
    """The default model with few words in its LM, since each graph for dictation takes a minute otherwise."""
    model = dataclasses.replace(Model.load(), path=tmp_path_factory.mktemp("small").resolve() / "fa")
    for other in DEFAULT_MODEL.parent.glob("fa-*"):
        model.path.with_name(other.name).symlink_to(other)
    ngrams = lm.estimate(list(sentences(text_of("demo/phrases.txt"))))
    model.save(ngrams, ngrams)
    return model.path


class Reader:
    """Types a page's examples. Plain `nevisa` commands run in this process, and the rest in bash."""

    def __init__(self, stack):
        self.stack, self.names, self.address = stack, {}, None

    def run(self, label, code):
        """What the command or the Python block prints."""
        if SHOWN_ADDRESS in code:
            assert self.address, "the page has started no server"
            code = code.replace(SHOWN_ADDRESS, self.address)
        if label == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(code, self.names)
            return printed.getvalue()
        words = shlex.split(code, comments=True)
        if words[:2] == ["nevisa", "serve"]:
            self.address = self.stack.enter_context(serving(words[1:]))
            return ""
        return in_process(words[1:]) if words[0] == "nevisa" and "<" not in words else shell(code)


def in_process(words):
    arguments, output = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    if output:
        Path(output).write_text(done.stdout, encoding="utf-8")
    return "" if output else done.stdout


def shell(line):
    """`make` is told that the environment is installed, and uses this one."""
    if (program := line.split()[0]) != "nevisa" and not shutil.which(program):
        pytest.skip(f"the rest of the page needs {program}")
    command = f"{shlex.quote(sys.executable)} -m nevisa_fst"
    functions = f"""
        nevisa() {{ {command} "$@"; }}
        make() {{ command make -s --old-file=.venv/installed{{,-dev}} NEVISA={shlex.quote(command)} "$@"; }}
    """
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", f"{functions}\n{line}"],
        env=environment | {"no_proxy": "*"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    return done.stdout


@contextmanager
def serving(words):
    assert "--host" not in words
    command = [sys.executable, "-m", "nevisa_fst", *words, "--port", "0"]
    command += ["--wyoming-port", "0"] * ("--wyoming-port" in words)
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            line = next((line for line in server.stderr if line.startswith("listening")), None)
            assert line, "the server did not start"
            yield urlsplit(line.split()[-1]).netloc
        finally:
            server.terminate()


def check_without_running(label, code):
    if label == "python":
        imports = [node for node in ast.parse(code).body if isinstance(node, ast.Import | ast.ImportFrom)]
        exec(compile(ast.Module(imports, []), "imports", "exec"), {})
        return
    words = shlex.split(code, comments=True)
    if "nevisa" in words:
        name, *arguments = words[words.index("nevisa") + 1 :]
        get_command(app).commands[name].make_context(name, arguments)
    elif words[0] == "make":
        shell(shlex.join(["make", "--dry-run", *words[1:]]))
    elif words[0] == "pip":
        for extra in re.fullmatch(r"\.\[(.*)\]", words[2])[1].split(","):
            assert f"\n{extra} = [" in text_of("pyproject.toml")


def check_recipe(page, code):
    Path("shown.toml").write_text(code, encoding="utf-8")
    if "syllables" in page:
        assert read_settings(Path("shown.toml")) == SyllableSettings()
    else:
        read_recipe(Path("shown.toml"))


def matches(shown, printed):
    printed = printed.translate(dict.fromkeys(map(ord, DIRECTION_MARKS)))
    return re.fullmatch(".*".join(map(re.escape, shown.strip().split("…"))), printed.strip(), re.S)


@pytest.fixture
def reader(clone, small_model, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(clone, tmp_path / "clone", symlinks=True))
    monkeypatch.setattr("nevisa_fst.parallel.cores", lambda: 1)  # Workers take longer to start than to work.
    monkeypatch.setattr("nevisa_fst.store.named_models.DEFAULT_MODEL", small_model)
    monkeypatch.setattr(languages, "_LANGUAGES", dict(languages._LANGUAGES))
    with ExitStack() as stack:
        stack.callback(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT))  # Commands change it.
        yield Reader(stack)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)])
def test_the_examples_work(page, reader, downloaded):
    for block in blocks(page):
        assert block.label not in ("text", "bash", "shell", "console", "py"), f"never checked: {block.code}"
        if block.saved_as:
            Path(block.saved_as).write_text(block.code, encoding="utf-8")
        if block.label == "toml":
            check_recipe(page, block.code)
        printed = ""
        for code in commands(block):
            if is_run(code):
                for name in re.findall(r"fa-(?:large|medium)", code):
                    downloaded(name)
                printed += reader.run(block.label, code)
            else:
                check_without_running(block.label, code)
        assert block.prints is None or matches(block.prints, printed), f"{block.code}\nprinted:\n{printed}"


@pytest.mark.parametrize("pattern", NOT_RUN)
def test_every_exception_is_needed(pattern):
    assert any(re.search(pattern, code) for page in PAGES for it in blocks(page) for code in commands(it))


def settings_of(table):
    for name, value in table.items():
        if name != "confidence":
            yield name
            for part in value if isinstance(value, tuple | list) else [value]:
                yield from settings_of(part) if isinstance(part, dict) else ()


def test_the_recipe_shown_as_the_default_is_the_default_and_has_every_setting():
    assert read_recipe(ROOT / "docs/recipe.toml") == Recipe()
    shown = tomllib.loads(text_of("docs/recipe.toml"))
    assert set(settings_of(shown)) == set(settings_of(dataclasses.asdict(Recipe())))


def test_the_grammar_librarys_tables_show_real_slots():
    page = prose("grammars/README.md")
    rules = re.findall(r"^\| `(std\.\w+)` \| `<(\w+)>` \| ([^|`]+) \| `(.+)` \|$", page, re.M)
    tasks = re.findall(r"^\| `(\w+)` \|() ([^|`]+) \| `(.+)` \|$", page, re.M)
    assert rules and tasks
    for grammar, rule, sentence, shown in rules + tasks:
        slots = json.loads(in_process(["grammar", "test", grammar, sentence, *["--rule", rule] * bool(rule)]))
        assert slots in (json.loads(shown), {"value": json.loads(shown)})


def every_command(command):
    yield command
    for part in getattr(command, "commands", {}).values():
        yield from every_command(part)


def test_options_named_in_prose_exist():
    known = {"--help", "--wide", "--write"}  # The last two are of recipes.
    known |= {name for it in every_command(get_command(app)) for param in it.params for name in param.opts}
    for page in PAGES:
        assert set(re.findall(r"(?<=[` ])--[a-z][a-z-]*", prose(page))) <= known, page


def test_the_manual_has_its_pages_and_names_every_command():
    pages = [f"docs/{name}.md" for name in MANUAL.split()]
    assert [page for page in PAGES if page.startswith("docs/")] == sorted(pages)
    assert all(f"]({page})" in text_of(readme) for page in pages for readme in ("README.md", "README.fa.md"))
    manual = "".join(map(text_of, pages))
    assert [name for name in get_command(app).commands if f"nevisa {name}" not in manual] == []


@cache
def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_pages_named_in_the_source_exist():
    suffixes = (".py", ".md", ".toml", ".jsgf", ".gpsg", ".tsv", ".js", ".html", ".sh")
    for file in (file for file in FILES if file.suffix in suffixes or file.name == "Makefile"):
        for named in re.findall(rf"(?<![\w/.(])(?:{'|'.join(FOLDERS)})/[\w/-]+\.md", text_of(file)):
            assert named in PAGES, f"{file} names {named}"


def signature(function):
    """As the page writes it: without `self` or types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [it.replace(annotation=it.empty) for it in parameters if it.name != "self"]
    return f"{function.__name__}{inspect.Signature(bare)}"


def members(kind):
    names = {*vars(kind), *inspect.get_annotations(kind)}
    return sorted(name for name in names if not name.startswith("_"))


@pytest.mark.parametrize("module", [nevisa_fst, vosk], ids=lambda module: module.__name__)
def test_the_python_page_names_the_whole_public_interface(module):
    page, wanted = prose("docs/python.md"), list(module.__all__)
    for value in (getattr(module, name) for name in module.__all__):
        if inspect.isfunction(value):
            wanted.append(signature(value))
            continue
        for name in members(value):
            is_ours = module is nevisa_fst and inspect.isfunction(member := getattr(value, name, None))
            wanted.append(signature(member) if is_ours else name)
    wanted += inspect.signature(nevisa_fst.Recognizer).parameters
    assert [name for name in wanted if not re.search(rf"`{re.escape(name)}[`(]", page)] == []


@pytest.mark.parametrize("stored", [MODEL_FORMAT, GRAPH_FORMAT, PROFILE_FORMAT], ids=lambda it: it.kind)
def test_the_formats_page_has_the_stored_versions(stored):
    assert f"| `{stored.kind}.json` | {stored.version} |" in text_of("docs/formats.md")
