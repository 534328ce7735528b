"""The example tasks, and the lexicons that stand beside the grammars."""

from pathlib import Path

import pytest

from benchmarks.wording import TASKS, outcomes
from nevisa_fst.grammar import read_grammar
from nevisa_fst.persian import normalize

FOLDER = Path(__file__).parents[2] / "grammars"
TEHRAN = {"city": "تهران", "province": "تهران"}
SHIRAZ = {"city": "شیراز", "province": "فارس"}
PHONES = set("aeoAiubptdkgq?CJfvszSZxhlrmny")

SENTENCES = {
    "digits": {"صفر دو یک": {"digits": "021"}, "هفت": {"digits": "7"}, "ده": None},
    "numbers": {"هزار و چهارصد و سه": {"number": 1403}, "صفر": {"number": 0}, "یک دو": None},
    "keywords": {
        "سلام با بخش فروش کار دارم": {"department": "sales", "departments": ["sales"]},
        "فروش نه پشتیبانی": {"departments": ["sales", "support"]},
        "خدمات پس از فروش": {"department": "support", "departments": ["support"]},
        "سلام": None,
    },
    "banking": {
        "موجودی حسابم چقدره": {"intent": "balance"},
        "دویست و پنجاه هزار تومن به مریم بفرست": {
            "intent": "transfer",
            "amount": 250_000,
            "currency": "toman",
            "contact": "مریم",
        },
        "قبض برق رو پرداخت کن": {"intent": "pay_bill", "bill": "electricity"},
        "شارژ ده هزار تومنی برای 0 935 123 45 67": {
            "intent": "top_up",
            "amount": 10_000,
            "currency": "toman",
            "mobile": "09351234567",
        },
        "کارتمو گم کردم": {"intent": "block_card", "reason": "lost"},
        "قبض برق را پرداخت نکنید": None,
        "دو میلیون پونصد هزار تومن به علی بفرست": None,
        "از حساب علی به مریم پول بفرست": None,
        "قبض برق چقدر شده": None,
        "نه": {"intent": "answer", "answer": False},
    },
    "smart_home": {
        "چراغ آشپزخونه رو روشن کن": {"intent": "turn_on", "device": "light", "room": "kitchen"},
        "پرده‌ها را ببند": {"intent": "close", "device": "curtain"},
        "صدای تلویزیون رو یه کم کم کن": {"intent": "decrease", "device": "television", "setting": "volume"},
        "دمای اتاق خواب رو بذار رو بیست و دو درجه": {
            "intent": "set_temperature",
            "room": "bedroom",
            "degrees": 22,
        },
        "یه تایمر برای ده دقیقه بذار": {"intent": "set_timer", "seconds": 600},
        "تایمر یک ساعت و نیم": {"intent": "set_timer", "seconds": 5400},
        "ساعت شیش و نیم صبح بیدارم کن": {"intent": "set_alarm", "time": {"hour": 6, "minute": 30}},
        "پنجره را خاموش کن": None,
        "چراغ را روشن نکن": None,
        "چراغ و کولر را خاموش کن": None,
    },
    "travel": {
        "دو تا بلیط قطار از تهران به شیراز برای فردا می‌خوام": {
            "intent": "search",
            "tickets": 2,
            "mode": "train",
            "origin": TEHRAN,
            "destination": SHIRAZ,
            "date": {"days_ahead": 1},
        },
        "بلیت کیش پنجم آبان ساعت هشت شب برای دو نفر و یک کودک با ماهان رزرو کنید": {
            "intent": "book",
            "destination": {"city": "کیش"},
            "date": {"day": 5, "month": 8},
            "time": {"hour": 20, "minute": 0},
            "passengers": 2,
            "children": 1,
            "carrier": "ماهان",
        },
        "قیمت پرواز تهران به استانبول چنده": {
            "intent": "price",
            "mode": "plane",
            "origin": TEHRAN,
            "destination": {"city": "استانبول"},
        },
        "می‌خوام برم شیراز زیر دو میلیون و نیم تومن": {
            "intent": "search",
            "destination": SHIRAZ,
            "max_price": 2_500_000,
            "currency": "toman",
        },
        "یه هتل پنج ستاره تو شیراز برای سه شب با صبحانه و استخر می‌خوام": {
            "intent": "hotel",
            "lodging": "hotel",
            "stars": 5,
            "destination": SHIRAZ,
            "nights": 3,
            "amenities": ["breakfast", "pool"],
        },
        "تور ترکیه": {"intent": "tour", "destination": {"country": "ترکیه"}},
        "می‌خوام بلیطمو کنسل کنم": {"intent": "cancel"},
        "پروازمو بنداز پس‌فردا": {"intent": "change", "date": {"days_ahead": 2}},
        "وضعیت رزرو شماره صفر چهار دو": {"intent": "status", "reference": "042"},
        "بار مجاز چقدره": {"intent": "question", "topic": "baggage"},
        "بلیت شیراز سی و یکم مهر": None,
    },
}


@pytest.mark.parametrize(("task", "text"), [(task, text) for task in SENTENCES for text in SENTENCES[task]])
def test_sentences_give_their_slots(meaning, task, text):
    assert meaning(task, None, text) == SENTENCES[task][text]


@pytest.mark.parametrize("task", SENTENCES)
def test_tasks_stay_small(grammar, task):
    assert len(grammar(task, None).acceptor.word) < 50_000


@pytest.mark.parametrize("task", TASKS)
def test_everyday_requests_parse_and_none_is_misread(task):
    found = list(outcomes(task, Path(__file__).parent / "requests"))
    assert [it.request for it in found if it.wrong or it.missing or it.slots is None] == []


def test_contacts_are_filled_at_run_time():
    matcher = read_grammar(FOLDER / "banking.jsgf", normalize, lists={"contact": {"دایی بهرام": 7}}).matcher
    assert matcher.match(normalize("به دایی بهرام پول بفرست").split()).slots["contact"] == 7
    assert matcher.match(normalize("به مریم پول بفرست").split()).slots is None


@pytest.mark.parametrize(
    "path", sorted(FOLDER.rglob("*.dic")), ids=lambda path: str(path.relative_to(FOLDER))
)
def test_a_lexicon_holds_words_of_its_grammar_in_known_phones(grammar, path):
    words = grammar(".".join(path.relative_to(FOLDER).with_suffix("").parts), None).acceptor.words
    for line in path.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            word, *variants = line.split("\t")
            assert word in words
            assert variants and all(set(variant.split()) <= PHONES for variant in variants)
