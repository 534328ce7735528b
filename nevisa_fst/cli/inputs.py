"""The utterances of the recordings and corpora that a command is given."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from nevisa_fst.cli.terminal import complain, or_standard_input
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import log

if TYPE_CHECKING:
    from nevisa_fst.corpus import Utterance


def gather_inputs(inputs: Sequence[Path], allow_pipes: bool) -> tuple[list["Utterance"], list[str]]:
    """Also the complaints about what cannot be read, which are printed here and should fail the command."""
    from nevisa_fst.corpus import Recording, StrayText, Utterance, is_corpus, read_corpus

    utterances, complaints = [], []
    for path in inputs:
        if not is_corpus(path):
            utterances.append(Utterance(path.stem, Recording(or_standard_input(path))))
            continue
        try:
            corpus = read_corpus(path, allow_pipes=allow_pipes)
        except FormatError as error:
            complaints.append(str(error))
        else:
            utterances += corpus.utterances
            for problem in corpus.problems:
                if isinstance(problem, StrayText):
                    log.warning("%s", problem)
                else:
                    complaints.append(str(problem))
    for complaint in complaints:
        complain(complaint)
    return utterances, complaints
