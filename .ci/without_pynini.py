"""Run-time lists, the Vosk interface and the server's compiling, on a clip that says to light the kitchen."""

import json
import subprocess
import sys
import urllib.request
from importlib.util import find_spec
from pathlib import Path

import soundfile

from nevisa_fst import Recognizer, vosk

assert find_spec("pynini") is None
clip, said = Path(sys.argv[1]), "چراغ آشپزخانه را روشن کنید"

Path("home.jsgf").write_text("public <a> = چراغ <room> {room} را روشن کنید;", encoding="utf-8")
assert Recognizer(grammar="home.jsgf", lists={"room": {"آشپزخانه": 1, "حیاط": 2}}).transcribe(clip).slots == {
    "room": 1
}

samples, rate = soundfile.read(clip, dtype="int16")
recognizer = vosk.KaldiRecognizer(vosk.Model(lang="fa"), rate, json.dumps([said, "[unk]"]))
recognizer.AcceptWaveform(samples.tobytes())
assert "آشپزخانه" in json.loads(recognizer.FinalResult())["text"]

command = [sys.executable, "-m", "nevisa_fst", "serve", "--port", "0", "--grammar", "smart_home"]
with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
    try:
        url = next(line.split()[-1] for line in server.stderr or () if "listening on" in line)

        def post(route: str, body: bytes) -> dict:
            with urllib.request.urlopen(url + route, body, timeout=300) as response:
                return json.load(response)

        assert "notes" in post("/grammar", json.dumps({"grammar": said}).encode())
        print(post("/transcribe", clip.read_bytes())["text"])
    finally:
        server.terminate()
