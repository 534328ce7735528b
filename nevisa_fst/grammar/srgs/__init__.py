"""The W3C's Speech Recognition Grammar Specification 1.0, in its two forms."""

from nevisa_fst.grammar.srgs.abnf_form import parse_abnf
from nevisa_fst.grammar.srgs.xml_form import parse_xml

__all__ = ["parse_abnf", "parse_xml"]
