import subprocess
import sys


def test_opening_the_model_does_not_import_the_normaliser():
    code = (
        "import sys, nevisa_fst.cli.batch; from nevisa_fst.model import Model; Model.load();"
        "assert 'nevisa_fst.persian.text' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
