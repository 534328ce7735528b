"""Vosk's classes for many streams on a GPU. Here each chunk is recognized on the processor as it is given."""

from collections import deque

from nevisa_fst.vosk.recognizer import KaldiRecognizer, Model


def GpuInit() -> None:
    """There is no GPU to prepare."""


GpuThreadInit = GpuInit


class BatchModel(Model):
    def Wait(self) -> None:
        """Nothing is ever pending."""


class BatchRecognizer:
    def __init__(self, model: Model, sample_rate: float) -> None:
        self._recognizer, self._results = KaldiRecognizer(model, sample_rate), deque[str]()
        self._recognizer.SetWords(True)

    def AcceptWaveform(self, data: bytes) -> None:
        if self._recognizer.AcceptWaveform(data):
            self._results.append(self._recognizer.Result())

    def FinishStream(self) -> None:
        self._results.append(self._recognizer.FinalResult())

    def Result(self) -> str:
        """The oldest result that has not been read, or the empty string."""
        return self._results.popleft() if self._results else ""

    def GetPendingChunks(self) -> int:
        return 0
