"""Whatever Python's JSON reader can give, with the numbers and texts that break careless code."""

from hypothesis import strategies as st

awkward = st.sampled_from([10**400, 1e308, -0.0, "\ud800", "nan", "1e999", "-->", "\0", "\n\n"])
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | awkward,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)
