"""How a notebook shows what the API returns."""


class Shown:
    def _repr_html_(self) -> str:
        # The one import that runs upward: a notebook asks the object itself for its picture.
        from certsched.report.notebook import as_html

        return as_html(self)
