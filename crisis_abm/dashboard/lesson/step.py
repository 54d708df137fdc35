"""What a step of the lesson is made of."""

import dataclasses
from typing import Any

Picture = dict[str, Any]  # as pictures.py makes it


@dataclasses.dataclass(frozen=True)
class Step:
    """One question on one picture. In its texts, **a word** in stars is being explained."""

    title: str
    text: list[str]  # paragraphs, before the guess
    picture: Picture
    question: str
    options: list[str]
    answer: str  # the option that is right
    why: list[str]  # paragraphs, after the guess
    link: str = ""  # for the key: the query that shows the same in the free dashboard

    def __post_init__(self) -> None:
        if self.answer not in self.options:
            raise ValueError(f"the model's answer to {self.title!r}, {self.answer!r}, is no option")
