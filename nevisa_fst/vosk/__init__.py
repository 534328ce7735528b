"""Vosk's Python interface, so that its programs need only another import."""

from nevisa_fst.vosk.batch import BatchModel, BatchRecognizer, GpuInit, GpuThreadInit
from nevisa_fst.vosk.messages import final_json, partial_json, with_phrases
from nevisa_fst.vosk.recognizer import EndpointerMode, KaldiRecognizer, Model, SetLogLevel

__all__ = [
    "BatchModel",
    "BatchRecognizer",
    "EndpointerMode",
    "GpuInit",
    "GpuThreadInit",
    "KaldiRecognizer",
    "Model",
    "SetLogLevel",
    "final_json",
    "partial_json",
    "with_phrases",
]
