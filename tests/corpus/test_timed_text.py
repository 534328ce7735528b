"""TextGrid and SRT, as other programs read them."""

import srt
from praatio import textgrid

from nevisa_fst.corpus.subrip import srt_lines
from nevisa_fst.corpus.textgrid import textgrid_lines
from nevisa_fst.store import write_lines


def test_praatio_reads_back_any_text(tmp_path):
    words, marks = [(0.5, 1.0, '"سلام"،'), (1.0, 1.25, 'a "b" = c')], [(0.0, 'not "said"')]
    write_lines(tmp_path / "a.TextGrid", textgrid_lines(2.0, {"words": words, "none": []}, {"marks": marks}))
    grid = textgrid.openTextgrid(tmp_path / "a.TextGrid", includeEmptyIntervals=True)
    assert list(map(tuple, grid.getTier("words").entries)) == [(0, 0.5, ""), *words, (1.25, 2, "")]
    assert list(map(tuple, grid.getTier("none").entries)) == [(0, 2, "")]
    assert [point.time for point in grid.getTier("marks").entries] == [0]


def test_subtitles_hold_no_markup_and_keep_their_direction():
    text = "<i>a</i> {\\an8} &amp;\n\n2\n00:00:01,000 --> 00:00:02,000"
    first, second = srt.parse("\n".join(srt_lines([(0, 1, text), (3599.9996, 3661.5, "Linux را نصب کردم.")])))
    assert first.content.replace("\u2060", "").split() == text.split()
    assert not any(markup in first.content for markup in ("<i", "{\\", "&amp;", "-->"))
    assert (second.start.total_seconds(), second.end.total_seconds()) == (3600, 3661.5)
    assert second.content.strip() == "\u202bLinux را نصب کردم.\u202c"
