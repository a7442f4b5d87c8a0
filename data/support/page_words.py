from .wording import DECISIONS, for_page

__all__ = ["DECISIONS", "for_page"]
