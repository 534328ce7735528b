import math

import numpy as np
import pytest

from nevisa_fst.encoder import quantized, whisper
from nevisa_fst.encoder.quantized import QuantizedLinear
from nevisa_fst.encoder.tiles import has_avx2
from nevisa_fst.encoder.whisper import FloatLinear

needs_avx2 = pytest.mark.skipif(not has_avx2(), reason="the integer product needs AVX2")


def normal(rng, *shape):
    return rng.normal(size=shape).astype(np.float32)


@needs_avx2
@pytest.mark.parametrize(
    ("frames", "inputs", "outputs"), [(1, 2, 16), (5, 240, 64), (6, 768, 32), (7, 770, 48), (40, 3072, 16)]
)
def test_the_integer_product_is_that_of_its_own_weights(frames, inputs, outputs):
    rng = np.random.default_rng(inputs)
    layer = QuantizedLinear.of(FloatLinear(normal(rng, outputs, inputs), normal(rng, outputs)))
    given, floats = normal(rng, frames, inputs), layer.as_floats()
    exact = given.astype(float) @ floats.weights.T.astype(float) + floats.bias
    np.testing.assert_allclose(layer(given), exact, atol=1e-3 * inputs**0.5)


@needs_avx2
@pytest.mark.parametrize("level", [0.0, 1e-30, 1.0, -3e4])
def test_the_largest_sum_does_not_overflow(level):
    layer = QuantizedLinear.of(FloatLinear(np.ones((16, 5120), np.float32), np.zeros(16, np.float32)))
    np.testing.assert_allclose(layer(np.full((3, 5120), level, np.float32)), 5120 * level, 1e-5, 1e-15)


@needs_avx2
def test_one_huge_value_leaves_the_others_their_precision():
    rng = np.random.default_rng(0)
    weights, given = normal(rng, 16, 768), normal(rng, 6, 768)
    weights[:, 0], given[:, 0] = 0, 500
    layer = QuantizedLinear.of(FloatLinear(weights, np.zeros(16, np.float32)))
    assert (layer(given) - given @ weights.T).std() < 0.03 * (given @ weights.T).std()


def test_another_processor_multiplies_the_same_weights_as_floats(monkeypatch):
    rng = np.random.default_rng(0)
    plain, given = FloatLinear(normal(rng, 32, 64), normal(rng, 32)), normal(rng, 4, 64)
    monkeypatch.setattr(quantized, "has_avx2", lambda: False)
    chosen = QuantizedLinear.of(plain).for_this_processor()
    assert isinstance(chosen, FloatLinear)
    np.testing.assert_allclose(chosen(given), plain(given), atol=0.2)


def test_arrays_that_do_not_fit_never_reach_the_kernel():
    layer = QuantizedLinear.of(FloatLinear(np.ones((16, 4), np.float32), np.ones(16, np.float32)))
    with pytest.raises(ValueError, match="do not fit"):
        layer(np.ones((1, 6), np.float32))
    with pytest.raises(ValueError, match="do not fit"):
        QuantizedLinear(layer.panels, layer.scales[:8], layer.bias)


def test_gelu_is_the_exact_one():
    values = np.append(np.linspace(-12, 12, 4001), [-1e6, 1e6]).astype(np.float32)
    exact = [x * (1 + math.erf(x / 2**0.5)) / 2 for x in values.tolist()]
    np.testing.assert_allclose(whisper.gelu(values[None].copy())[0], exact, rtol=1e-6, atol=1e-5)


def test_attention_is_a_softmax_in_each_head():
    projected = 2 * normal(np.random.default_rng(0), 30, 3 * 128)
    queries, keys, values = projected.astype(float).reshape(30, 3, 2, 64).transpose(1, 2, 0, 3)
    weights = np.exp(queries @ keys.mT)
    exact = np.hstack(weights / weights.sum(axis=2, keepdims=True) @ values)
    np.testing.assert_allclose(whisper._attention(projected), exact, atol=2e-4)
