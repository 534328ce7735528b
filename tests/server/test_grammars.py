import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from nevisa_fst.server import grammars
from nevisa_fst.store import shipped
from tests.serving import ask, converse, talk, wait_until


def check(url, grammar):
    return ask(url, "/grammar", {"grammar": grammar})


@pytest.mark.parametrize(
    ("grammar", "line", "cause"),
    [
        ("#JSGF V1.0;\n<city> = Ab;\npublic <s> = <citi>;", 3, "did you mean <city>?"),
        ("<a> = Ab;\n<a> = Be;", 2, "already defined at line 1"),
        ("<a> = Ab;", None, "the grammar: no rule is public"),
        ("# A comment\nAb\n\nBe zzz", 4, "no pronunciation for zzz"),
    ],
)
def test_a_mistake_is_given_with_its_line(url, grammar, line, cause):
    answer = check(url, grammar).json
    assert (answer.get("line"), cause in answer["error"]) == (line, True), answer


def test_warnings_are_passed_on(url):
    assert "<name> is not a word" in check(url, "Ab <name>").json["notes"][0]


def test_no_file_of_the_server_can_be_named(url, hum_grammar):
    """`hum_grammar` is a sound grammar, so any of these would compile if it were found."""
    dotted = ".".join(hum_grammar.with_suffix("").parts[1:])
    below_temporary = dotted.removeprefix(".".join(Path(tempfile.gettempdir()).parts[1:]) + ".")
    names = [dotted, below_temporary, "hums", hum_grammar.with_suffix(""), f"../../{hum_grammar.stem}"]
    attempts = [str(hum_grammar), "hums"]
    for name in names:
        attempts += [f"import <{name}.s>; public <t> = <s>;", f"public <t> = <{name}.s>;"]
        attempts += [f"grammar {dotted.split('.')[0]}.x;\nimport <{name}.*>;\npublic <t> = <s>;"]
    for grammar in attempts:
        response = check(url, grammar)
        assert response.status == 400, grammar
        assert "nevisa-" not in response.text
        assert str(shipped("grammars")) not in response.text
    assert "only the shipped library" in check(url, attempts[2]).text


def test_the_library_is_imported_and_its_errors_show_no_path(url):
    error = check(url, "import <digits.digit>;\npublic <s> = <digit>;").json["error"]
    assert error == "line 1: <digit> is private; write `public` before it at digits.jsgf:7"


@pytest.mark.parametrize(
    "text", ["PK\3\4\npublic <s> = Ab;", "\\data\\\nngram 1=1", "FSG_BEGIN x", "#GPSG\nx"]
)
def test_no_other_reader_can_be_reached(url, text):
    assert check(url, text).json["error"].startswith("line ")


def test_nothing_is_kept_on_the_disk(url):
    cache = Path(os.environ["NEVISA_CACHE"])
    before = set(cache.rglob("*"))
    assert check(url, "public <s> = Ab Be Ab;").status == 200
    assert set(cache.rglob("*")) == before


@pytest.mark.parametrize("tag", ["{.=; .=}", "{*=; *=}", "{a[]=; a[]=}"])
def test_tags_cannot_fill_the_servers_memory(url, tag):
    """Unchecked, 20 levels give a million copies."""
    audio, said = talk(0)
    grammar = f"public <s> = {'(' * 20}({said[0]}) {{=10}}{f') {tag}' * 20};"
    (reply, _), _ = converse(url, [audio, '{"eof" : 1}'], {"grammar": grammar, "details": True})
    assert (reply["text"], len(str(reply)) < 200_000) == (said[0], True)


def test_a_costly_grammar_is_stopped(start):
    doubling = "".join(f"<r{n + 1}> = <r{n}> <r{n}>;\n" for n in range(15))
    with start(limits={"compile_seconds": 0.01}) as url:
        response = check(url, f"<r0> = Ab | Be | Cad;\n{doubling}public <s> = <r15>;")
        assert (response.status, "more than 0.01 s" in response.text) == (413, True)


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited only on Linux")
def test_a_compilers_memory_is_limited(start):
    doubling = "".join(f"<r{n + 1}> = <r{n}> <r{n}>;\n" for n in range(15))
    with start(limits={"compile_bytes": 1_000_000}) as url:
        response = check(url, f"<r0> = Ab | Be | Cad;\n{doubling}public <s> = <r15>;")
        assert (response.status, "memory" in response.text) == (413, True)


def test_a_stuck_compiler_holds_up_no_one_and_is_replaced(start, monkeypatch):
    workers, ask_worker = [], grammars._ask

    async def never_told(worker, question):
        if question.get("source") != "Ed Ed":
            return await ask_worker(worker, question)
        workers.append(worker)
        await worker.wait()
        return None

    monkeypatch.setattr(grammars, "_ask", never_told)
    with ThreadPoolExecutor(1) as pool, start(limits={"graph_arcs": 1000}) as url:
        stuck = pool.submit(check, url, "Ed Ed")
        wait_until(lambda: workers)
        audio, said = talk(0)
        assert converse(url, [audio, '{"eof" : 1}'], {"grammar": said[0]})[0][0]["text"] == said[0]
        workers[0].kill()
        assert "compiler stopped" in stuck.result().text
        response = check(url, "Ab Be Cad " * 100)
        assert (response.status, "more than 1,000 arcs" in response.text) == (413, True)
