import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests import hums

ROOT = Path(__file__).parents[2]


def test_a_typed_sentence_shows_its_slots_or_where_it_goes_wrong(nevisa):
    done = nevisa("grammar", "test", "std.money", stdin="دویست و پنجاه هزار تومن\nدویست گربه\n".encode())
    slots, refusal = done.stdout.splitlines()
    assert (json.loads(slots), refusal, done.returncode) == ({"amount": 250000, "currency": "toman"}, "-", 1)
    assert "after «دویست» it expects" in done.stderr


def test_info_sample_and_export_agree(nevisa, tmp_path):
    (tmp_path / "g.jsgf").write_text("public <s> = (/9/ صد | /1/ سد) {x} [زرتوشک];", encoding="utf-8")
    report = nevisa("grammar", "info", tmp_path / "g.jsgf").stdout
    assert "sentences    4\n" in report
    assert "the same\tصد\tسد" in report or "the same\tسد\tصد" in report
    assert report.splitlines()[-1].startswith("زرتوشک\tz ")
    samples = []
    for name in ("g.fsg", "g.fst"):
        nevisa("grammar", "export", tmp_path / "g.jsgf", "-o", tmp_path / name)
        samples.append(nevisa("grammar", "sample", tmp_path / name, "-n", 400, "--seed", 1).stdout.split())
    for words in samples:
        assert 25 < words.count("سد") < 55


def test_transcribe_prints_slots_alternatives_and_rejections(nevisa, hum_model, tmp_path):
    (tmp_path / "g.jsgf").write_text("public <s> = Dace Ab <who> {who};")
    (tmp_path / "who.txt").write_text("Cad\t7\nKad\t8\n")
    (tmp_path / "g.dic").write_text("Kad c a d e\n")
    for name, words in (("in", ["Dace", "Ab", "Cad"]), ("out", ["Be", "Ceb", "Ed", "Be"])):
        soundfile.write(tmp_path / f"{name}.wav", hums.speak(words, np.random.default_rng(0))[0], hums.RATE)
    command = ["transcribe", tmp_path / "in.wav", tmp_path / "out.wav", "--model", hum_model]
    command += ["--grammar", tmp_path / "g.jsgf", "--list", f"who={tmp_path / 'who.txt'}"]
    done = nevisa(*command, "--format", "json", "--nbest", 2)
    inside, outside = map(json.loads, done.stdout.splitlines())
    assert (inside["slots"], inside["alternatives"][0]["text"]) == ({"who": 7}, "Dace Ab Cad")
    assert (outside["text"], outside["rejected"], done.returncode) == ("", True, 0)
    assert "out: not understood" in done.stderr
    assert nevisa(*command, "--nbest", 1, "--format", "kaldi").stdout == "in-1 Dace Ab Cad\nout\n"
    assert nevisa(*command, "--no-reject").stdout.splitlines()[1].startswith("Dace Ab ")
    assert nevisa(*command, "--format", "lattice").stdout.startswith("in\n0 1 Dace ")


def test_make_rebuilds_just_what_a_change_touches(hum_model, tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    (tmp_path / "nevisa_fst").symlink_to(ROOT / "nevisa_fst")
    model, grammars = shutil.copytree(hum_model, tmp_path / "model"), tmp_path / "grammars"
    (grammars / "parts").mkdir(parents=True)
    (grammars / "parts/names.jsgf").write_text("public <name> = Cad;")
    (grammars / "call.jsgf").write_text("import <parts.names.*>; public <s> = Ab <name>;")
    (grammars / "منو.txt").write_text("Ab Ed")

    def make(*options, status=0):
        command = [
            "make",
            "-j2",
            "-o",
            ".venv/installed",
            "grammars",
            f"NEVISA={sys.executable} -m nevisa_fst",
        ]
        environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
        done = subprocess.run(
            [*command, "MODEL=model", *options], cwd=tmp_path, env=environment, capture_output=True
        )
        assert done.returncode == status, done.stderr
        return sorted(line.split()[4] for line in done.stdout.decode().splitlines() if " compile " in line)

    both = ["grammars/call.jsgf", "grammars/منو.txt"]
    assert (make(), make()) == (both, [])
    (grammars / "parts/names.jsgf").write_text("public <name> = Ceb;")
    assert make() == both[:1]
    assert "Ceb" in (tmp_path / "build/call/words.txt").read_text()
    (grammars / "منو.dic").write_text("Ed e\n")
    (grammars / "new.loop").write_text("Ab Be")
    assert (make(), make()) == (["grammars/new.loop", both[1]], [])
    (grammars / "new.loop").unlink()
    (grammars / "منو.dic").unlink()
    assert make() == both[1:]
    (grammars / "slots").mkdir()
    (grammars / "slots/who").write_text("Ab")
    (grammars / "home.ini").write_text("[Call]\n$who")
    assert (make(), make()) == (["grammars/home.ini"], [])
    (grammars / "slots/who").write_text("Ceb")
    assert make() == ["grammars/home.ini"]
    (grammars / "home.ini").unlink()
    (model / "model.json").touch()
    assert make() == both
    (tmp_path / "mine.dic").write_text("Ab a\n")
    assert (make("LEXICON=mine.dic"), make("LEXICON=mine.dic")) == (both, [])
    (grammars / "parts/names.jsgf").unlink()
    assert make("LEXICON=mine.dic", status=2) == make("LEXICON=mine.dic", status=2) == both[:1]


@pytest.mark.parametrize("name", ["a%b.jsgf", "menu(1).jsgf", "it's.txt", "a&b.txt", "a b.txt", "a:b.txt"])
def test_make_refuses_a_name_that_it_or_the_shell_would_misread(tmp_path, name):
    shutil.copy(ROOT / "Makefile", tmp_path)
    (tmp_path / "grammars").mkdir()
    (tmp_path / "grammars" / name).write_text("Ab")
    done = subprocess.run(["make", "-n", "grammars"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, f"rename {name}" in done.stderr) == (2, True)
