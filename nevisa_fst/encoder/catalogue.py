"""The published encoders, each pinned to one commit and to the SHA-256 of each of its parts.

They are by OpenAI (Radford et al. 2023), and their repositories give the Apache License 2.0.
"""

from typing import NamedTuple


class Published(NamedTuple):
    name: str
    revision: str
    width: int
    digests: tuple[str, ...]
    """Of the stem and then of each layer, as `checkpoint.digest_of` gives them."""

    @property
    def repository(self) -> str:
        return f"openai/{self.name}"

    def megabytes(self, layers: int) -> int:
        """To download, in single precision."""
        return round(4e-6 * self.width * (1742 + 3 * self.width + layers * (12 * self.width + 12)))


PUBLISHED = {
    each.name: each
    for each in (
        Published(
            "whisper-tiny",
            "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
            384,
            (
                "bb086c85a25e5c6398be4052b9dc1837a3f0b9bbc568316f594018223c313950",
                "01b277ee457446f440182fe42c1dc92ef2743856d6bb57a522e0503dce779fc9",
                "79d2da994af962bc447396d883278586a61fa39ee60e10596fa0078e4c91a5c5",
                "7a6b26ffb3ee55ea0de025e4e1b387bdd1c0b70f5d82b5485d14fe0900b1e608",
                "fe0dfdf540879c403739ea89505d541c71416b0b999359cf382f47c9be37e530",
            ),
        ),
        Published(
            "whisper-base",
            "e37978b90ca9030d5170a5c07aadb050351a65bb",
            512,
            (
                "d5f70949682598f4f12c9fbf97c88238d3363d94a3a9515cfb53ce478e224d80",
                "bbb2e112a333703b08b5fdbb985d6993fa0d6c1631b9b7c866c9e12a5f0986eb",
                "556b6fe976b8a6a721cc5cc8a55c061229c20f551521b768e0a832f9b09a88b7",
                "c81a6597a541401de1278259cb9e42972ad587d4aedb2b0a9ff4f32f61e1b393",
                "0a540f58a52fbbe1855d1a17c351c25fa41e246103cabfa3482a37cd4223c9c4",
                "ac260043a872d032db5304304af3727bf244e9c4c6a14ed3ef53d0502db79c9e",
                "b0bb05dc561a4ff816343bb0d7943d21e5921324a4d6efc946ba2b864fb698b3",
            ),
        ),
        Published(
            "whisper-small",
            "973afd24965f72e36ca33b3055d56a652f456b4d",
            768,
            (
                "814e8e1b33bc44a3266445f0c060acbe3303b5ceb2780603e154dc2e61a40638",
                "84d1875e2ee8734694ea587366376d46df242b2cf9dc5ac85781429ac11492b8",
                "07c66b99665d1d90863611a8118c4ef153b0589c7f961d550023366c50c78ecc",
                "755e461498a2f7254f44f236255215772c928c2e43cb03870eace606b2df01d0",
                "d8555ee9ad3ad657440cd7749e8422cd1a98fae1268019ed11b406f148e4f33d",
                "dc3746a14ea2a4a63bad6968fe947a11d66cc892c8d11e28ca9e274c17b1286f",
                "375ba3f67c1b42e7d989a37be6e645fb3325f4dd4a65767b367ba947f0e4472c",
                "dcd6ca7b99e47e62f651cdb615cfc4d0eb07067094dccee278a192bce4d32966",
                "582db69ade79076041e7074fe048c92312850a3086851c457719eed992fdafbc",
                "bcf575f94cc4b15019c9573eec323aa22ea059b68af8981a11132f3b93f2f550",
                "338de0c857323f9368176e8a237b91ff6c36ebf3b34d2e65e2f89ad9213b75a9",
                "f2554974f19f5b02780d42c94d2d9e6a21775aa52e263a666374ceda82e4048a",
                "0037058b5dde445b1cda6b13fe3eca7aa140a71709eb3cbdf1ca10e74cf8764d",
            ),
        ),
    )
}
