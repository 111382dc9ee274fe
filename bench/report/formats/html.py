"""Pages from templates. Users' text stays text in them."""

from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined

from bench.text import printable


def fill(template: str, **values: object) -> str:
    environment = Environment(
        loader=FunctionLoader(lambda name: (files("bench") / "data" / name).read_text("utf-8")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(values)
