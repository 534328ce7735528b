"""`nevisa lm`: n-gram language models of words and of classes."""

import typer

from nevisa_fst.cli.lm import classes, ngrams, training

app = typer.Typer(help="Train, mix, prune and measure n-gram language models.", no_args_is_help=True)
app.command()(training.train)
app.command()(ngrams.mix)
app.command()(ngrams.prune)
app.command()(ngrams.perplexity)
app.command()(classes.classes)
app.command()(classes.interpolate)
