"""The error that is shown to an instructor as a sentence, with no traceback."""


class CourseError(Exception):
    """Something that the instructor can put right."""
