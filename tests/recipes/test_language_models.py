from recipes.language_models.text import Texts


def test_sentences_that_give_the_task_away_are_known(tmp_path):
    (tmp_path / "tasks").mkdir()
    (tmp_path / "tasks/phrases-1000.txt").write_text("من به خانه رفتم.\nکار کرد\n", encoding="utf-8")
    texts = Texts(tmp_path)
    cases = {"دیروز من به خانه رفتم": True, "کارکرد": True, "او کار کرد": False, "من به خانه آمدم": False}
    assert {text: texts.gives_away(tuple(text.split())) for text in cases} == cases
