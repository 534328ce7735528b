"""`make recipe NAME=language_models`: Tables 5 and 6 of Sameti et al. (2011), on our data."""

import os
from pathlib import Path

from nevisa_fst.progress import report
from recipes.language_models import tables
from recipes.language_models.models import BUILD, Models
from recipes.running import as_command, data_parser


def compare_models(data: Path, wide: bool) -> None:
    os.environ["NEVISA_CACHE"] = str(BUILD.resolve() / "cache")
    models = Models(data)
    for table in (tables.error_rates(models, wide=wide), tables.smoothings(models), tables.cutoffs(models)):
        print(*table, sep="\n", end="\n\n", flush=True)
    report(f"{models.folder}: the models, of {len(models.texts.vocabulary):,} words")


if __name__ == "__main__":
    parser = data_parser("language_models", __doc__)
    parser.add_argument("--wide", action="store_true", help="search widely, to show what pruning costs")
    arguments = parser.parse_args()
    with as_command():
        compare_models(arguments.data, arguments.wide)
