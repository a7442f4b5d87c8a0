"""Going to what a comment was written about."""

from .tab import Tab
from .view_state import ViewState


def visit(tab: Tab, comment: int) -> None:
    """Show what its author saw."""
    with tab.reporting():
        found = tab.project.comments.get(comment)
        picture = ViewState.model_validate_json(found.picture).changed(station=found.station)
        # An earlier release took comments in the Survey too.
        tab.show_picture(picture if picture.is_at_station else picture.changed(view="curves"))
        tab.dock = "comments"
